package atlas

import (
	"errors"
	"image"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"

	"chilasso/imgio"
	"chilasso/internal/plane"
	"chilasso/internal/repair/holes"
)

// numbered returns an image in which each pixel that is not missing holds its own place.
func numbered(width, height int, holes ...image.Rectangle) *imgio.Image {
	m := imgio.New(width, height, 1)
	for i := range m.Pix {
		m.Pix[i] = float32(i)
	}
	for _, r := range holes {
		r = r.Intersect(image.Rect(0, 0, width, height))
		for i := range size(r) {
			m.Pix[(r.Min.Y+i/r.Dx())*width+r.Min.X+i%r.Dx()] = plane.NaN
		}
	}
	return m
}

func TestSheetsHoldEachHoleAmidItsOwnNeighbours(t *testing.T) {
	const width, height = 1500, 1100
	random := rand.New(rand.NewPCG(1, 1))
	specks := []image.Rectangle{image.Rect(width-3, height-3, width, height), image.Rect(1, 0, 4, 2), image.Rect(700, 500, 790, 560)}
	for range 40 {
		specks = append(specks, image.Rect(0, 0, 5, 4).Add(image.Pt(1+random.IntN(width), random.IntN(height))))
	}
	var ruling []image.Rectangle
	for x := 5; x < width; x += 20 {
		ruling = append(ruling, image.Rect(x, 0, x+2, height))
	}
	for name, c := range map[string]struct {
		holes []image.Rectangle
		share float64 // of the image that the sheets may take
	}{"specks": {specks, 0.35}, "ruling": {ruling, 1.25}} {
		m, all := numbered(width, height, c.holes...), 0
		for _, s := range Plan(holes.Find(m)) {
			part := s.Read(m, func(*imgio.Image, image.Rectangle) {})
			if all += len(part.Pix); len(part.Pix) > mostPixels {
				t.Errorf("%s: a sheet has %d pixels", name, len(part.Pix))
			}
			for i, v := range part.Pix {
				if plane.Missing(v) && i > 0 {
					part.Pix[i] = part.Pix[i-1] + 1
				}
			}
			s.Write(m, part)
		}
		if !slices.Equal(m.Pix, numbered(width, height).Pix) {
			t.Errorf("%s: counting on from the left did not restore the image", name)
		}
		if share := float64(all) / (width * height); share > c.share {
			t.Errorf("%s: the sheets take %.2f of the image", name, share)
		}
	}
}

func TestEachSharesThreadsAndReportsAFailure(t *testing.T) {
	var sheets []*Sheet
	for range manySheets {
		sheets = append(sheets, &Sheet{share: 1.0 / manySheets})
	}
	var calls atomic.Int32
	err := Each(t.Context(), sheets, 6, func(float64) {}, func(_ *Sheet, threads int, progress func(float64)) error {
		calls.Add(int32(threads))
		progress(1)
		return nil
	})
	if err != nil || calls.Load() != 3*manySheets {
		t.Errorf("the calls had %d threads in all, and the error is %v", calls.Load(), err)
	}
	failure := errors.New("failed")
	if err := Each(t.Context(), sheets, 2, nil, func(*Sheet, int, func(float64)) error { return failure }); !errors.Is(err, failure) {
		t.Errorf("got %v", err)
	}
}
