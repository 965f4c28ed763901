package npy

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"chilasso/internal/format/raster"
	"chilasso/internal/format/raster/rastertest"
)

var open = rastertest.Opener(Open)

func array(descr, fortran, shape, data string) []byte {
	text := fmt.Sprintf("{'descr': %s, 'fortran_order': %s, 'shape': %s, }\n", descr, fortran, shape)
	return []byte(Magic + "\x01\x00" + string([]byte{byte(len(text)), 0}) + text + data)
}

func TestReadTypesAndOrders(t *testing.T) {
	for name, c := range map[string]struct {
		file []byte
		want []float64
	}{
		"bool":           {array("'|b1'", "False", "(2,)", "\x01\x00"), []float64{1, 0}},
		"big-endian":     {array("'>i2'", "False", "(2L,)", "\xff\xfe\x01\x00"), []float64{-2, 256}},
		"half":           {array("'<f2'", "False", "()", "\x00\xc1"), []float64{-2.5}},
		"double":         {array(`">f8"`, "False", "(1, 1)", "\x3f\xf8\x00\x00\x00\x00\x00\x00"), []float64{1.5}},
		"Fortran":        {array("'|u1'", "True", "(2, 3)", "\x01\x04\x02\x05\x03\x06"), []float64{1, 2, 3, 4, 5, 6}},
		"Fortran, 3-D":   {array("'|u1'", "True", "(2, 2, 2)", "\x00\x04\x02\x06\x01\x05\x03\x07"), []float64{0, 1, 2, 3, 4, 5, 6, 7}},
		"without a cell": {array("'<f4'", "True", "(0, 3)", ""), nil},
	} {
		if _, got, err := Read[float64](bytes.NewReader(c.file), 8); err != nil || !slices.Equal(got, c.want) {
			t.Errorf("%s: got %v, %v, want %v", name, got, err, c.want)
		}
	}
}

func TestReadRefuses(t *testing.T) {
	for words, file := range map[string][]byte{
		"not a NumPy array": []byte("1,2,3\n4,5,6\n"),
		"Python objects":    array("'|O'", "False", "(1,)", ""),
		"complex":           array("'<c8'", "False", "(1,)", ""),
		"records":           array("[('a', '<f4')]", "False", "(1,)", ""),
		"the limit is 8":    array("'<f4'", "False", "(3, 3)", ""),
		"a side":            array("'<f4'", "False", "(4294967296, 4294967296)", ""),
		"ends too early":    array("'<f4'", "False", "(2,)", "\x00\x00\x00\x00"),
		"not of type int32": array("'<f2'", "False", "(1,)", "\x00\xc1"),
		"claims":            []byte(Magic + "\x02\x00\xff\xff\xff\xff"),
	} {
		if _, _, err := Read[int32](bytes.NewReader(file), 8); err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("got %v, want an error about %q", err, words)
		}
	}
}

func TestWriteAsNumPyDoes(t *testing.T) {
	var got bytes.Buffer
	if err := Write(&got, []int{2}, []int32{1, -2}); err != nil {
		t.Fatal(err)
	}
	want := fmt.Sprintf("%s\x01\x00v\x00%-117s\n\x01\x00\x00\x00\xfe\xff\xff\xff", Magic, "{'descr': '<i4', 'fortran_order': False, 'shape': (2,), }")
	if got.String() != want {
		t.Errorf("got %q, want %q", got.String(), want)
	}
	if Write(&got, []int{3}, []int32{1}) == nil {
		t.Error("a shape that does not fit was written")
	}
}

func TestRoundTrip(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		row := rapid.SliceOfN(rapid.Float32(), 0, 20).Draw(t, "row")
		shape := []int{rapid.IntRange(0, block/4).Draw(t, "rows"), len(row)}
		var file bytes.Buffer
		writeErr := Write(&file, shape, slices.Repeat(row, shape[0]))
		gotShape, got, err := Read[float32](&file, DefaultLimit)
		if err := errors.Join(writeErr, err); err != nil || !slices.Equal(gotShape, shape) || !slices.Equal(got, slices.Repeat(row, shape[0])) {
			t.Fatalf("got shape %v and error %v", gotShape, err)
		}
	})
}

func TestReadFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a.npy")
	file := array("'<i4'", "False", "(2,)", "\x01\x00\x00\x00\xfe\xff\xff\xff")
	writeErr := os.WriteFile(path, file, 0o666)
	if _, got, err := ReadFile[int32](path, 2); errors.Join(writeErr, err) != nil || !slices.Equal(got, []int32{1, -2}) {
		t.Errorf("got %v, %v", got, errors.Join(writeErr, err))
	}
	writeErr = os.Truncate(path, int64(len(file)-1))
	if _, _, err := ReadFile[int32](path, 2); !errors.Is(err, raster.ErrTruncated) || !strings.Contains(err.Error(), path) {
		t.Errorf("cut short: got %v", errors.Join(writeErr, err))
	}
}

func TestImageShapes(t *testing.T) {
	const counting = "\x00\x01\x02\x03\x04\x05\x06\x07\x08\x09\x0a\x0b\x0c\x0d\x0e"
	_, m := open.Read(t, array("'|u1'", "False", "(1, 2, 4)", counting))
	rastertest.Near(t, rastertest.Samples(m), 255, 0, 0, 4, 1, 5, 2, 6, 3, 7)
	_, m = open.Read(t, array("'|u1'", "True", "(1, 2, 2, 3)", counting))
	rastertest.Near(t, m.Pix, 255, 0, 0, 2, 1, 3, 4, 6, 5, 7, 8, 10, 9, 11)
	f, m := open.Read(t, array("'|u1'", "False", "(3, 1, 5)", counting))
	rastertest.Near(t, m.Plane(1), 255, 0, 5, 6, 7, 8, 9)
	rastertest.Warns(t, f.Warnings, "first axis")
	open.Refuses(t, array("'|u1'", "False", "(5,)", ""), raster.ErrUnsupported, "(5,)")
	open.RefusesCuts(t, array("'|u1'", "False", "(3, 5)", counting), 0)
}

var seeds = [][]byte{array("'>i2'", "True", "(2, 1, 2)", "abcdefgh"), array("'<f8'", "False", "(1, 1)", "abcdefgh"), array("'|b1'", "False", "(1, 2)", "\x00\x02")}

func FuzzOpen(f *testing.F) { open.Fuzz(f, seeds...) }

func FuzzRead(f *testing.F) {
	for _, seed := range seeds {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, file []byte) {
		if shape, data, err := Read[float32](bytes.NewReader(file), DefaultLimit); err == nil {
			if err := Write(new(bytes.Buffer), shape, data); err != nil {
				t.Fatal(err)
			}
		}
	})
}
