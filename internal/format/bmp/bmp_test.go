package bmp

import (
	"encoding/binary"
	"slices"
	"testing"

	"chilasso/internal/format/raster"
	"chilasso/internal/format/raster/rastertest"
)

var open = rastertest.Opener(Open)

// bitmap returns a file three pixels wide. Tables go between its header and its pixels.
func bitmap(size int, height, depth, compression int32, tables, pixels string) []byte {
	info, _ := binary.Append(nil, binary.LittleEndian, []int32{int32(size), 3, height, depth<<16 | 1, compression})
	if size == coreHeader {
		info, _ = binary.Append(nil, binary.LittleEndian, []int16{coreHeader, 0, 3, int16(height), 1, int16(depth)})
	}
	start := binary.LittleEndian.AppendUint32([]byte("BM\x00\x00\x00\x00\x00\x00\x00\x00"), uint32(fileHeaderSize+size+len(tables)))
	return slices.Concat(start, append(info, make([]byte, size)...)[:size], []byte(tables+pixels))
}

// reds is a palette of red 10, 20 and 30.
const reds = "\x00\x00\x0a\x00\x00\x00\x14\x00\x00\x00\x1e\x00"

var cases = map[string]struct {
	file       []byte
	red, alpha []float64
}{
	"1 bit":      {file: bitmap(40, 1, 1, 0, reds[:8], "\xa0"), red: []float64{20, 10, 20}},
	"bottom-up":  {file: bitmap(124, 2, 4, 0, reds, "\x01\x20..\x21\x00"), red: []float64{30, 20, 10, 10, 20, 30}},
	"top-down":   {file: bitmap(40, -2, 8, 0, reds, "\x00\x01\x02.\x02\x01\x00"), red: []float64{10, 20, 30, 30, 20, 10}},
	"OS/2 1":     {file: bitmap(12, 1, 8, 0, "\x00\x00\x05\x00\x00\x06", "\x01\x00\x01"), red: []float64{6, 5, 6}},
	"OS/2 2":     {file: bitmap(16, 1, 24, 0, "", "..\x01..\x02..\x03"), red: []float64{1, 2, 3}},
	"555":        {file: bitmap(40, 1, 16, 0, "", "\x00\x7c\xff\x03\x00\x04"), red: []float64{255, 0, 8}},
	"565":        {file: bitmap(40, 1, 16, 3, "\x00\xf8\x00\x00\xe0\x07\x00\x00\x1f\x00\x00\x00", "\x00\xf8\xff\x07\x00\x08"), red: []float64{255, 0, 8}},
	"padding":    {file: bitmap(40, 1, 32, 0, "", "..\x01\x00..\x02\x00..\x03\x00"), red: []float64{1, 2, 3}},
	"alpha":      {bitmap(40, 1, 32, 0, "", "..\x01\x00..\x02\x09..\x03\xff"), []float64{1, 2, 3}, []float64{0, 9, 255}},
	"RLE8":       {file: bitmap(40, 2, 8, 1, reds, "\x00\x03\x00\x01\x02.\x00\x00\x03\x01\x00\x01"), red: []float64{20, 20, 20, 10, 20, 30}},
	"RLE4":       {file: bitmap(40, 1, 4, 2, reds, "\x04\x21\x00\x01"), red: []float64{30, 20, 30}},
	"RLE24":      {file: bitmap(64, 1, 24, 4, "", "\x03..\x07\x00\x01"), red: []float64{7, 7, 7}},
	"RLE, jumps": {file: bitmap(40, 3, 8, 1, reds, "\x01\x01\x00\x02\x01\x02\x01\x02\x00\x01"), red: []float64{10, 10, 30, 10, 10, 10, 20, 10, 10}},
}

func TestKinds(t *testing.T) {
	for name, c := range cases {
		t.Run(name, func(t *testing.T) {
			_, m := open.Read(t, c.file)
			rastertest.Near(t, m.Plane(0), 255, 0, c.red...)
			rastertest.Near(t, m.Alpha, 255, 0, c.alpha...)
			open.RefusesCuts(t, c.file, 0)
		})
	}
}

func TestRefusals(t *testing.T) {
	open.Refuses(t, bitmap(40, 1, 8, 0, reds, "\x00\x03\x00"), raster.ErrMalformed, "palette")
	open.Refuses(t, bitmap(40, 1, 0, 5, "", ""), raster.ErrUnsupported, "PNG")
	open.Refuses(t, bitmap(40, 1, 64, 0, "", ""), raster.ErrUnsupported, "64 bits")
}

func FuzzOpen(f *testing.F) {
	var seeds [][]byte
	for _, c := range cases {
		seeds = append(seeds, c.file)
	}
	open.Fuzz(f, seeds...)
}
