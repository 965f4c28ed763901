package main

import (
	"bytes"
	"context"
	"encoding/binary"
	"math"
	"math/rand/v2"
	"os"
	"slices"

	"github.com/rogpeppe/go-internal/testscript"

	"chilasso/imgio"
	"chilasso/internal/format/ifd"
	"chilasso/internal/format/npy"
	"chilasso/internal/format/raster"
	"chilasso/samples"
)

func init() {
	scriptCommands["stack"], scriptCommands["unstack"] = stack, unstack
	scriptCommands["geotiff"], scriptCommands["scan"] = geotiff, scan
}

// stack is the command "stack FILE.npy PAGE...", for gray pages of one size.
func stack(ts *testscript.TestScript, _ bool, args []string) {
	var pix []float32
	for _, name := range args[1:] {
		pix = append(pix, imageAt(ts, name).Pix...)
	}
	first := imageAt(ts, args[1])
	var file bytes.Buffer
	ts.Check(npy.Write(&file, []int{len(args) - 1, first.Height, first.Width}, pix))
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), file.Bytes(), 0o600))
}

// unstack is the command "unstack FILE IMAGE...": the file holds just so many images, which are written to these.
func unstack(ts *testscript.TestScript, _ bool, args []string) {
	s, _, err := imgio.Open(context.Background(), ts.MkAbs(args[0]), imgio.Limits{})
	ts.Check(err)
	defer func() { ts.Check(s.Close()) }()
	if s.Len() != len(args)-1 {
		ts.Fatalf("%s holds %d images", args[0], s.Len())
	}
	for i, name := range args[1:] {
		m, _, err := s.Read(context.Background(), i)
		ts.Check(err)
		plain := imgio.New(m.Width, m.Height, m.Channels)
		plain.Pix = m.Pix
		_, err = imgio.Write(context.Background(), ts.MkAbs(name), plain)
		ts.Check(err)
	}
}

// geotiff is the command "geotiff FILE BAND...": a 16-bit raster whose nodata value is 0, with the caption "Survey of 1931".
func geotiff(ts *testscript.TestScript, _ bool, args []string) {
	var bands []*imgio.Image
	for _, name := range args[1:] {
		bands = append(bands, imageAt(ts, name))
	}
	var pixels []byte
	for i := range bands[0].Pix {
		for _, band := range bands {
			pixels = binary.LittleEndian.AppendUint16(pixels, uint16(math.Round(float64(band.Pix[i])*math.MaxUint16)))
		}
	}
	header := func(offset int) []byte {
		long := func(tag uint16, v int) raster.Tag { return ifd.NewTag(tag, ifd.Long, uint64(v)) }
		return ifd.Marshal([]raster.Tag{
			long(256, bands[0].Width), long(257, bands[0].Height), ifd.NewTag(258, ifd.Short, slices.Repeat([]uint64{16}, len(bands))...),
			long(262, 1), ifd.NewText(ifd.TagDescription, "Survey of 1931"), long(273, offset), long(277, len(bands)),
			long(279, len(pixels)), ifd.NewText(ifd.TagNodata, "0"),
		}, false)
	}
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), append(header(len(header(0))), pixels...), 0o600))
}

// scan is the command "scan FILE SEED OVERLAY...": a gray picture of 192x160 under any of
// "columns", which differ in offset, and "ribs", with a period of 7 pixels at 30 degrees.
func scan(ts *testscript.TestScript, _ bool, args []string) {
	m := samples.Leaves(192, 160, 1, uint64(number(ts, args[1])))
	random := rand.New(rand.NewPCG(1, 1))
	for x := range m.Width {
		offset := 0.04 * random.NormFloat64()
		for y := range m.Height {
			v := 0.2 + 0.6*float64(m.Pix[y*m.Width+x])
			if slices.Contains(args[2:], "columns") {
				v += offset
			}
			if slices.Contains(args[2:], "ribs") {
				v += 0.06 * math.Cos(2*math.Pi/7*(float64(x)*math.Sin(math.Pi/6)+float64(y)*math.Cos(math.Pi/6)))
			}
			m.Pix[y*m.Width+x] = float32(v)
		}
	}
	_, err := imgio.Write(context.Background(), ts.MkAbs(args[0]), m)
	ts.Check(err)
}
