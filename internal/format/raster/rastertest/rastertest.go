// Package rastertest holds what the tests of the format packages share.
package rastertest

import (
	"bytes"
	"errors"
	"io"
	"math"
	"strings"
	"testing"

	"chilasso/internal/format/raster"
)

// Opener is the Open function of a format package.
type Opener func(*io.SectionReader) (*raster.File, error)

// maxPixels keeps fuzzing quick.
const maxPixels = 1 << 14

var errSize = errors.New("empty or too large for a test")

func (open Opener) decode(data []byte) (*raster.File, *raster.Image, error) {
	f, err := open(io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))))
	if err != nil {
		return nil, nil, err
	}
	if f.Width < 1 || f.Height < 1 || f.Width > maxPixels/f.Height {
		return nil, nil, errSize
	}
	m := raster.New(f.Header)
	return f, m, f.Decode(m)
}

// Read decodes a file that must be readable.
func (open Opener) Read(t testing.TB, data []byte) (*raster.File, *raster.Image) {
	t.Helper()
	f, m, err := open.decode(data)
	if err != nil {
		t.Fatal(err)
	}
	return f, m
}

// Refuses checks that reading a file fails with a given kind of error that mentions some words.
func (open Opener) Refuses(t testing.TB, data []byte, kind error, words string) {
	t.Helper()
	if _, _, err := open.decode(data); !errors.Is(err, kind) || !strings.Contains(err.Error(), words) {
		t.Errorf("got the error %v, want %q about %q", err, kind, words)
	}
}

// RefusesCuts checks that no file is readable that lacks more than the last few bytes of data.
func (open Opener) RefusesCuts(t testing.TB, data []byte, spare int) {
	t.Helper()
	for n := range len(data) - spare {
		if _, _, err := open.decode(data[:n]); err == nil {
			t.Fatalf("the first %d of %d bytes were read without an error", n, len(data))
		}
	}
}

// Fuzz is Check for any bytes.
func (open Opener) Fuzz(f *testing.F, seeds ...[]byte) {
	for _, seed := range seeds {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, data []byte) { open.Check(t, data) })
}

// Check wants one of the two errors, for which it returns nil, or an image whose integer samples are in range.
func (open Opener) Check(t testing.TB, data []byte) *raster.Image {
	_, m, err := open.decode(data)
	if err != nil {
		if !errors.Is(err, raster.ErrMalformed) && !errors.Is(err, raster.ErrUnsupported) && !errors.Is(err, errSize) {
			t.Fatalf("an error of no known kind: %v", err)
		}
		return nil
	}
	if m.Channels != 1 && m.Channels != 3 {
		t.Fatalf("%d channels", m.Channels)
	}
	for _, v := range m.Pix {
		if m.Sample.Kind == raster.Unsigned && !(v >= 0 && v <= 1) {
			t.Fatalf("the %v sample %v", m.Sample, v)
		}
	}
	return m
}

// Samples returns all the planes of an image, one after another.
func Samples(m *raster.Image) (values []float32) {
	for c := range m.Samples() {
		values = append(values, m.Plane(c)...)
	}
	return values
}

// Near checks that values, times white, are within a tolerance of the wanted numbers.
func Near(t testing.TB, got []float32, white, tolerance float64, want ...float64) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("got %d samples, want %d", len(got), len(want))
	}
	for i, v := range got {
		if !(math.Abs(float64(v)*white-want[i]) <= tolerance+1e-6*white) {
			t.Fatalf("sample %d is %v, want %v", i, float64(v)*white, want[i])
		}
	}
}

// Warns checks that a warning mentions some words or, if they are "", that there is no warning.
func Warns(t testing.TB, warnings []string, words string) {
	t.Helper()
	if all := strings.Join(warnings, "\n"); !strings.Contains(all, words) || words == "" && all != "" {
		t.Errorf("got the warnings %q, want %q", warnings, words)
	}
}
