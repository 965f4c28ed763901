package main

import (
	"archive/zip"
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/rogpeppe/go-internal/testscript"

	"chilasso/imgio"
	"chilasso/internal/app/mixing"
	"chilasso/internal/format/npy"
	"chilasso/internal/plane/metrics"
	"chilasso/samples"
)

// runHere runs a command line in the test's own process.
func runHere(args ...string) (status int, stdout, stderr string) {
	var out, log strings.Builder
	status = newApp(&out, &log).run(context.Background(), args)
	return status, out.String(), log.String()
}

// sharedFiles are made once, because learning takes most of the tests' time:
//
//	brick.png, weave.png, wood.png       samples, 128x128
//	model.npz                            learned from them
//	true-brick.png, true-weave.png, ...  other pieces of them, 64x48
//	mixture.png                          the mean of the true brick and weave
//	halftone.png                         a texture that the model lacks
//	photo.png                            a colour picture, 64x48 and 8 bits
var sharedFiles = sync.OnceValues(func() (map[string][]byte, error) {
	folder, err := os.MkdirTemp("", "chilasso-test")
	if err != nil {
		return nil, err
	}
	defer func() { _ = os.RemoveAll(folder) }()

	images := map[string]*imgio.Image{"photo.png": samples.Scene(64, 48, 1)}
	images["photo.png"].SetDepth(imgio.Uint8)
	if images["halftone.png"], err = samples.Texture("halftone", 64, 48, 1); err != nil {
		return nil, err
	}
	learn := []string{"learn", "--atoms", "48", "-o", filepath.Join(folder, "model.npz")}
	for _, name := range []string{"brick", "weave", "wood"} {
		if images[name+".png"], err = samples.Texture(name, 128, 128, 1); err != nil {
			return nil, err
		}
		if images["true-"+name+".png"], err = samples.Texture(name, 64, 48, 2); err != nil {
			return nil, err
		}
		learn = append(learn, filepath.Join(folder, name+".png"))
	}
	images["mixture.png"] = mixing.Sum([]*imgio.Image{images["true-brick.png"], images["true-weave.png"]}, []float64{0.5, 0.5})
	for name, m := range images {
		if _, err := imgio.Write(context.Background(), filepath.Join(folder, name), m); err != nil {
			return nil, err
		}
	}
	if status, _, log := runHere(learn...); status != statusDone {
		return nil, fmt.Errorf("learn: %s", log)
	}

	files := map[string][]byte{}
	entries, err := os.ReadDir(folder)
	for i := 0; err == nil && i < len(entries); i++ {
		files[entries[i].Name()], err = os.ReadFile(filepath.Join(folder, entries[i].Name()))
	}
	return files, err
})

func copyShared(folder string) error {
	files, err := sharedFiles()
	for name, content := range files {
		if err == nil {
			err = os.WriteFile(filepath.Join(folder, name), content, 0o600)
		}
	}
	return err
}

// fixtures is the command that puts the shared files into the script's folder.
func fixtures(ts *testscript.TestScript, _ bool, _ []string) { ts.Check(copyShared(ts.MkAbs("."))) }

func number(ts *testscript.TestScript, text string) float64 {
	v, err := strconv.ParseFloat(text, 64)
	ts.Check(err)
	return v
}

func imageAt(ts *testscript.TestScript, name string) *imgio.Image {
	m, _, err := imgio.Read(context.Background(), ts.MkAbs(name), imgio.Limits{})
	ts.Check(err)
	return m
}

// paint is the command "paint FILE BASE [X,Y,W,H=VALUE]...". BASE is an image
// file, or WxH for a black 8-bit one. VALUE is a level, or "clear" for transparency.
func paint(ts *testscript.TestScript, _ bool, args []string) {
	var m *imgio.Image
	var width, height int
	if _, err := fmt.Sscanf(args[1], "%dx%d", &width, &height); err == nil {
		m = imgio.New(width, height, 1)
		m.SetDepth(imgio.Uint8)
	} else {
		m = imageAt(ts, args[1])
	}
	for _, stroke := range args[2:] {
		place, value, _ := strings.Cut(stroke, "=")
		var r regions
		ts.Check(r.Set(place))
		pix := m.Pix
		if value == "clear" {
			m.Alpha = slices.Repeat([]float32{1}, m.Width*m.Height)
			pix, value = m.Alpha, "0"
		}
		for i := range pix {
			if x, y := i%m.Width, i/m.Width%m.Height; x >= r[0].Min.X && x < r[0].Max.X && y >= r[0].Min.Y && y < r[0].Max.Y {
				pix[i] = float32(number(ts, value))
			}
		}
	}
	_, err := imgio.Write(context.Background(), ts.MkAbs(args[0]), m)
	ts.Check(err)
}

// halve is the command "halve FILE COPY", which leaves the second half out of the copy.
func halve(ts *testscript.TestScript, _ bool, args []string) {
	content := ts.ReadFile(args[0])
	ts.Check(os.WriteFile(ts.MkAbs(args[1]), []byte(content[:len(content)/2]), 0o600))
}

// newer is the command "newer MODEL COPY", which gives the copy a format version of the future.
func newer(ts *testscript.TestScript, _ bool, args []string) {
	model := ts.ReadFile(args[0])
	in, err := zip.NewReader(strings.NewReader(model), int64(len(model)))
	ts.Check(err)
	var file bytes.Buffer
	out := zip.NewWriter(&file)
	for _, entry := range in.File {
		if entry.Name != "version.npy" {
			ts.Check(out.Copy(entry))
		}
	}
	w, err := out.Create("version.npy")
	ts.Check(err)
	ts.Check(npy.Write(w, []int{1}, []int32{999}))
	ts.Check(out.Close())
	ts.Check(os.WriteFile(ts.MkAbs(args[1]), file.Bytes(), 0o600))
}

// stored is the command "stored FILE WIDTH HEIGHT CHANNELS BITS FORMAT".
func stored(ts *testscript.TestScript, _ bool, args []string) {
	h, err := imgio.ReadHeader(ts.MkAbs(args[0]), imgio.Limits{})
	ts.Check(err)
	if got := fmt.Sprint(h.Width, h.Height, h.Channels, h.Bits, " ", h.Format); got != strings.Join(args[1:], " ") {
		ts.Fatalf("%s is %s", args[0], got)
	}
}

// near is the command "near DB ESTIMATE TRUTH": their PSNR, less any offset, is at least DB.
func near(ts *testscript.TestScript, neg bool, args []string) {
	psnr := metrics.LayerPSNR(imageAt(ts, args[1]).Pix, imageAt(ts, args[2]).Pix, 1)
	if psnr >= number(ts, args[0]) == neg {
		ts.Fatalf("the PSNR is %.2f dB", psnr)
	}
}

// records is the command "records INPUT...": standard output is one JSON object
// a line, for these inputs in this order, and nothing else.
func records(ts *testscript.TestScript, _ bool, args []string) {
	var inputs []string
	for line := range strings.Lines(ts.ReadFile("stdout")) {
		var record struct{ Input string }
		ts.Check(json.Unmarshal([]byte(line), &record))
		inputs = append(inputs, filepath.ToSlash(record.Input))
	}
	if !slices.Equal(inputs, args) {
		ts.Fatalf("the records are for %q", inputs)
	}
}

// holds is the command "holds FOLDER NAME...": these are all the files in the folder, hidden ones included.
func holds(ts *testscript.TestScript, _ bool, args []string) {
	entries, err := os.ReadDir(ts.MkAbs(args[0]))
	ts.Check(err)
	var names []string
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	if !slices.Equal(names, slices.Sorted(slices.Values(args[1:]))) {
		ts.Fatalf("%s holds %q", args[0], names)
	}
}
