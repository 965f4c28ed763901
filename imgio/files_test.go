package imgio

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"chilasso/internal/format/ifd"
	"chilasso/internal/format/raster"
)

// A sheet is a page of a test TIFF: one row of little-endian samples.
type sheet struct {
	sample      raster.Sample
	samples     int // in a pixel
	photometric uint64
	numbers     []float64
	tags        []raster.Tag // beside those of the layout, or in their place
}

func gray(s raster.Sample, numbers []float64, tags ...raster.Tag) sheet {
	return sheet{s, 1, 1, numbers, tags}
}

func short(id uint16, values ...uint64) raster.Tag { return ifd.NewTag(id, ifd.Short, values...) }

func doubles(id uint16, values ...float64) raster.Tag {
	data, _ := binary.Append(nil, binary.LittleEndian, values)
	return raster.Tag{ID: id, Type: ifd.Double, Data: data}
}

func nodata(text string) raster.Tag      { return ifd.NewText(ifd.TagNodata, text) }
func description(text string) raster.Tag { return ifd.NewText(ifd.TagDescription, text) }

var tiePoint = doubles(33922, 0, 0, 0, 500, 900, 0)

func (s sheet) pixels() []byte {
	raw := make([]uint64, len(s.numbers))
	for i, number := range s.numbers {
		raw[i], _ = s.sample.Store(number)
	}
	data := make([]byte, raster.PackedSize(len(raw), s.sample.Bits))
	raster.Pack(data, raw, s.sample.Bits, raster.LittleEndian)
	return data
}

// tiffOf lays out each directory before its pixels.
func tiffOf(sheets ...sheet) (file []byte) {
	for i, s := range sheets {
		pixels := s.pixels()
		marshal := func(start, next int) []byte {
			tags := []raster.Tag{
				short(256, uint64(len(s.numbers)/s.samples)), short(257, 1), short(258, uint64(s.sample.Bits)), short(262, s.photometric),
				ifd.NewTag(273, ifd.Long, uint64(start)), short(277, uint64(s.samples)), short(339, uint64(s.sample.Kind)+1),
			}
			for _, t := range s.tags {
				tags = raster.WithTag(tags, t)
			}
			if i == len(sheets)-1 {
				next = 0
			}
			if i == 0 {
				return ifd.Layout{}.Start(tags, int64(next))
			}
			return ifd.Layout{}.Directory(tags, int64(len(file)), int64(next))
		}
		start := len(file) + len(marshal(0, 0))
		file = slices.Concat(file, marshal(start, start+len(pixels)), pixels)
	}
	return file
}

// arrayOf returns a .npy file of bytes that count up from 1.
func arrayOf(fortran bool, shape ...int) []byte {
	count := 1
	for _, side := range shape {
		count *= side
	}
	text := fmt.Sprintf("{'descr': '<u1', 'fortran_order': %s, 'shape': (%s), }",
		map[bool]string{true: "True", false: "False"}[fortran], strings.ReplaceAll(strings.Trim(fmt.Sprint(shape), "[]"), " ", ", "))
	file := fmt.Appendf(nil, "\x93NUMPY\x01\x00v\x00%-117s\n", text)
	for i := range count {
		file = append(file, byte(i+1))
	}
	return file
}

func opened(t testing.TB, file []byte) *Stack {
	t.Helper()
	s, _, err := OpenReader(t.Context(), bytes.NewReader(file), int64(len(file)), "in", Limits{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = s.Close() })
	return s
}

func imageOf(t testing.TB, s *Stack, i int) *Image {
	t.Helper()
	m, _, err := s.Read(t.Context(), i)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// converted passes each image of a file through some edits and writes it in the format of a name.
func converted(t testing.TB, file []byte, name string, edits ...func(*Image)) ([]byte, []string) {
	t.Helper()
	s, out := opened(t, file), new(bytes.Buffer)
	w, err := NewWriter(out, name, s, WriteOptions{})
	for i := 0; err == nil && i < s.Len(); i++ {
		m := imageOf(t, s, i)
		for _, edit := range edits {
			edit(m)
		}
		err = w.Add(t.Context(), m)
	}
	if err != nil {
		t.Fatal(err)
	}
	warnings, err := w.Close()
	if err != nil {
		t.Fatal(err)
	}
	return out.Bytes(), warnings
}

func directoryOf(t testing.TB, file []byte) *ifd.Directory {
	t.Helper()
	d, err := ifd.First(file)
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func textOf(t testing.TB, file []byte, id uint16) string {
	t.Helper()
	tag, _ := directoryOf(t, file).Tag(id)
	return tag.Text()
}

// stores checks the numbers in the first strip of an uncompressed TIFF.
func stores(t testing.TB, file []byte, s raster.Sample, want ...float64) {
	t.Helper()
	d, raw := directoryOf(t, file), make([]uint64, len(want))
	raster.Unpack(raw, file[d.Int(273, 0):], s.Bits, raster.LittleEndian)
	var got []float64
	for _, v := range raw {
		got = append(got, s.Number(v))
	}
	equal := func(a, b float64) bool { return a == b || math.IsNaN(a) && math.IsNaN(b) }
	if d.Int(258, 0) != s.Bits || d.Int(279, 0) != raster.PackedSize(len(want), s.Bits) || !slices.EqualFunc(got, want, equal) {
		t.Errorf("the file stores %v in %d bytes of %d-bit samples, want %v", got, d.Int(279, 0), d.Int(258, 0), want)
	}
}

// contains checks that a text has each of some parts, or lacks it if it starts with "!".
func contains[T string | []byte](t testing.TB, text T, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if part, lacks := strings.CutPrefix(part, "!"); strings.Contains(string(text), part) == lacks {
			t.Errorf("%.700q: has %q is %v", text, part, lacks)
		}
	}
}

func marking(t testing.TB, s Missing, want int) func(*Image) {
	return func(m *Image) {
		t.Helper()
		if got, _, err := s.Mark(t.Context(), m); err != nil || got != want {
			t.Errorf("%+v marks %d pixels with the error %v, want %d", s, got, err, want)
		}
	}
}

// filling gives the missing samples a number in the units of their file.
func filling(number float64) func(*Image) {
	return func(m *Image) {
		for i, v := range m.Pix {
			if v != v {
				m.Pix[i] = m.stored().Scale(number)
			}
		}
	}
}

func depth(d Depth) func(*Image) { return func(m *Image) { m.SetDepth(d) } }
