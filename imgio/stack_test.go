package imgio

import (
	"bytes"
	"errors"
	"io"
	"runtime"
	"slices"
	"strings"
	"testing"

	"chilasso/internal/format/ifd"
	"chilasso/internal/format/raster"
	"chilasso/internal/format/raster/rastertest"
)

var u8, u16, i16, f32 = raster.Uint(8), raster.Uint(16), raster.Int(16), raster.Real(32)

// mixedStack has a thumbnail, a gray page, a reduced copy, and an RGB page with a further band.
var mixedStack = tiffOf(
	gray(u8, []float64{9}, short(254, 1)), gray(u8, []float64{1, 2}), gray(u8, []float64{9}, short(255, 2)),
	sheet{u16, 4, 2, []float64{3, 4, 5, 6}, []raster.Tag{short(338, 0)}},
)

func TestEveryPageAndBandComesBack(t *testing.T) {
	file, warnings := converted(t, mixedStack, "a.tif")
	rastertest.Warns(t, warnings, "thumbnails")
	for _, s := range []*Stack{opened(t, mixedStack), opened(t, file)} {
		if page, band := s.Place(2); s.Pages() != 2 || s.Len() != 3 || page != 1 || band != 1 || s.Header(2).Channels != 1 {
			t.Fatalf("got %d images in %d pages, the last being band %d of page %d", s.Len(), s.Pages(), band, page)
		}
		for range 2 { // backwards, and again after the images have been changed
			for _, i := range []int{2, 0, 1} {
				m := imageOf(t, s, i)
				rastertest.Near(t, m.Pix, float64(m.sample().Max), 0, [][]float64{{1, 2}, {3, 4, 5}, {6}}[i]...)
				clear(m.Pix)
			}
		}
	}
}

func TestFormatsThatCannotHoldAStack(t *testing.T) {
	file, warnings := converted(t, mixedStack, "a.pgm")
	contains(t, file, "2 1\n255\n\x01\x02")
	rastertest.Warns(t, warnings, "only the first of the 3")
	_, err := NewWriter(io.Discard, "a.npy", opened(t, mixedStack), WriteOptions{})
	mentions(t, err, "differ in size", ".tif")
	w, _ := NewWriter(io.Discard, "a.tif", opened(t, mixedStack), WriteOptions{})
	_, err = w.Close()
	mentions(t, err, "0 of its 3")
}

func TestArraysKeepTheirShape(t *testing.T) {
	for _, c := range []struct {
		shape         []int
		pages, images int
	}{
		{[]int{1, 5, 6}, 1, 1}, {[]int{5, 6, 1}, 1, 1}, {[]int{3, 5, 6}, 1, 1}, {[]int{1, 1, 5, 6, 3}, 1, 1},
		{[]int{5, 6, 2}, 1, 2}, {[]int{5, 6, 4}, 1, 2}, {[]int{7, 8, 6}, 1, 6}, {[]int{40, 50, 20}, 1, 20},
		{[]int{2, 5, 6}, 2, 2}, {[]int{200, 32, 24}, 200, 200}, {[]int{2, 3, 5, 6}, 6, 6}, {[]int{4, 5, 6, 3}, 4, 4},
	} {
		file := arrayOf(false, c.shape...)
		if s := opened(t, file); s.Pages() != c.pages || s.Len() != c.images {
			t.Errorf("%v has %d images in %d pages, want %d in %d", c.shape, s.Len(), s.Pages(), c.images, c.pages)
		}
		if got, warnings := converted(t, file, "a.npy"); !bytes.Equal(got, file) || warnings != nil {
			t.Errorf("%v came back as %.100q, with the warnings %q", c.shape, got, warnings)
		}
	}
	file, _ := converted(t, tiffOf(gray(u8, []float64{1, 2}), gray(u8, []float64{3, 4})), "a.npy")
	contains(t, file, "(2, 1, 2)")
}

func TestAxesCrossFormats(t *testing.T) {
	tiff, _ := converted(t, arrayOf(false, 2, 3, 5, 6), "a.tif")
	contains(t, textOf(t, tiff, ifd.TagDescription), `{"shape": [2, 3, 5, 6]}`)
	for want, file := range map[string][]byte{"(2, 3, 5, 6)": tiff, "(2, 2, 1, 2)": hyperstack, "(2, 2, 1, 1)": omeStack} {
		array, warnings := converted(t, file, "a.npy")
		contains(t, string(array)+strings.Join(warnings, ""), want, "!of the array")
	}
}

var (
	truncatedStack = append(tiffOf(gray(u8, []float64{1, 2}, description(`{"truncated": true, "shape": [3, 1, 2]}`))), 3, 4, 5, 6)
	metaMorphStack = append(tiffOf(gray(u8, []float64{1, 2}, ifd.NewTag(33629, ifd.Rational, make([]uint64, 6)...))), 3, 4, 5, 6)
)

func TestSlicesWithoutDirectories(t *testing.T) {
	for _, file := range [][]byte{truncatedStack, metaMorphStack} {
		out, _ := converted(t, file, "a.tif")
		contains(t, out, "!truncated")
		if s := opened(t, out); s.Pages() != 3 || directoryOf(t, out).Has(33629) {
			t.Errorf("got %d pages, or MetaMorph's count of them", s.Pages())
		} else {
			rastertest.Near(t, imageOf(t, s, 2).Pix, 255, 0, 5, 6)
		}
	}
}

func TestFortranOrderPages(t *testing.T) {
	s := opened(t, arrayOf(true, 2, 3, 1, 5))
	rastertest.Near(t, imageOf(t, s, 1).Pix, 255, 0, 3, 9, 15, 21, 27) // [0, 1]
	rastertest.Near(t, imageOf(t, s, 3).Pix, 255, 0, 2, 8, 14, 20, 26) // [1, 0]
}

// hyperstack has one directory for four slices, as ImageJ saves large stacks.
var hyperstack = append(tiffOf(gray(u8, []float64{1, 2},
	description("ImageJ=1.54\nimages=4\nchannels=2\nslices=2\nunit=\\u00B5m\nspacing=0.5\nmin=0.0\nmax=9.0\n"),
	ifd.NewTag(282, ifd.Rational, 4, 1), ifd.NewTag(283, ifd.Rational, 4, 1), short(296, 1),
)), 3, 4, 5, 6, 7, 8)

func TestImageJHyperstack(t *testing.T) {
	file, warnings := converted(t, hyperstack, "a.tif")
	rastertest.Warns(t, warnings, "")
	contains(t, file, "\x01\x02\x03\x04\x05\x06\x07\x08", "images=4\nchannels=2\nslices=2\nunit=\\u00B5m\nspacing=0.5\nmin") // ImageJ needs one run
	s := opened(t, file)
	if last := imageOf(t, s, 3); s.Pages() != 4 || s.Channel(2) != 0 || s.Channel(3) != 1 || last.Pix[1] != u8.Scale(8) {
		t.Errorf("got %d pages, the last in channel %d with %v", s.Pages(), s.Channel(3), last.Pix)
	}
	first, warnings := decoded(t, file)
	rastertest.Warns(t, warnings, "first of its 4")
	alone, _ := encoded(t, "a.tif", first)
	contains(t, textOf(t, alone, ifd.TagDescription), "unit=", "!images=", "!channels=")
	layer, _ := converted(t, file, "a.tif", (*Image).AsLayer)
	contains(t, textOf(t, layer, ifd.TagDescription), "images=4", "!max=")
}

func TestMasksOfAStack(t *testing.T) {
	pages := func(rows ...[]float64) []byte {
		var sheets []sheet
		for _, row := range rows {
			sheets = append(sheets, gray(u8, row))
		}
		return tiffOf(sheets...)
	}
	none, left, right := []float64{0, 0, 0, 0, 0}, []float64{255, 0, 0, 0, 0}, []float64{0, 0, 0, 0, 255}
	array, _ := converted(t, pages(left, none, right), "a.npy")
	for mask, want := range map[string][][]int{
		saved(t, "one.tif", pages(right)):              {{4}, {4}, {4}},
		saved(t, "each.tif", pages(left, none, right)): {{0}, nil, {4}},
		saved(t, "each.npy", array):                    {{0}, nil, {4}},
	} {
		s := opened(t, pages(none, none, none))
		for i := range want {
			if got, _ := holesOf(t, Missing{Mask: mask}, imageOf(t, s, i)); !slices.Equal(got, want[i]) {
				t.Errorf("%s, page %d: got the holes %v, want %v", mask, i, got, want[i])
			}
		}
	}
	_, _, err := Missing{Mask: saved(t, "two.tif", pages(left, right))}.Mark(t.Context(), imageOf(t, opened(t, pages(none, none, none)), 0))
	mentions(t, err, "two.tif has 2 pages", "has 3")
}

func TestInfrared(t *testing.T) {
	rgbi := func(tags ...raster.Tag) []byte {
		return tiffOf(sheet{u16, 4, 2, []float64{1, 2, 3, 50000, 4, 5, 6, 30000}, tags})
	}
	for name, file := range map[string][]byte{
		"band": rgbi(short(338, 0)), "alpha": rgbi(short(338, 2)), "undeclared": rgbi(),
		"page": tiffOf(sheet{u16, 3, 2, []float64{1, 2, 3, 4, 5, 6}, nil}, gray(u16, []float64{50000, 30000}, short(254, 4))),
	} {
		s := opened(t, file)
		rastertest.Near(t, imageOf(t, s, 0).Clone().Infrared().Pix, 65535, 0, 50000, 30000)
		if s.IsInfrared(0) || s.Len() > 1 && !s.IsInfrared(1) {
			t.Errorf("%s: the wrong image is infrared", name)
		}
	}
	if New(1, 1, 3).Infrared() != nil {
		t.Error("plain RGB has infrared")
	}
}

func TestLimitsOfPagesAndBands(t *testing.T) {
	huge := gray(u8, []float64{1}, short(257, 60000))
	for words, file := range map[string][]byte{
		"over 100000 pages": arrayOf(false, MaxPages+1, 1, 5),
		"limit is 512":      tiffOf(sheet{u8, MaxBands + 1, 1, make([]float64, MaxBands+1), nil}),
		"in 100 bands":      tiffOf(sheet{u8, 100, 1, make([]float64, 100), nil}),
		"page 2 of 2":       tiffOf(gray(u8, []float64{1}), huge),
	} {
		_, _, err := OpenReader(t.Context(), bytes.NewReader(file), int64(len(file)), "in.tif", Limits{MaxPixels: 20})
		if mentions(t, err, "in.tif", words); !errors.Is(err, ErrTooLarge) && !errors.Is(err, ErrUnsupported) {
			t.Errorf("got %v", err)
		}
	}
}

func TestPagesStream(t *testing.T) {
	const pages, side = 60, 100
	s := opened(t, arrayOf(false, pages, side, side))
	w, err := NewWriter(io.Discard, "a.tif", s, WriteOptions{})
	var live [2]runtime.MemStats
	for i := 0; err == nil && i < pages; i++ {
		if err = w.Add(t.Context(), imageOf(t, s, i)); i == 0 || i == pages-1 {
			runtime.GC()
			runtime.ReadMemStats(&live[min(i, 1)])
		}
	}
	if grown := int64(live[1].HeapAlloc) - int64(live[0].HeapAlloc); err != nil || grown > 2*4*side*side {
		t.Errorf("the heap grew by %d bytes, with the error %v", grown, err)
	}
	runtime.KeepAlive(w)
}

// FuzzStack checks that a file whose images can be read can be written in each format, and as TIFF comes back whole.
func FuzzStack(f *testing.F) {
	for _, file := range slices.Concat([][]byte{mixedStack, hyperstack, truncatedStack, metaMorphStack, omeStack, scaledMap, paletted, arrayOf(true, 2, 3, 5), arrayOf(false, 2, 2, 4)}, describedFiles(f)) {
		f.Add(file)
	}
	f.Fuzz(func(t *testing.T, file []byte) {
		s, _, err := OpenReader(t.Context(), bytes.NewReader(file), int64(len(file)), "in", Limits{MaxPixels: 1 << 10})
		for i := 0; err == nil && i < s.Len(); i++ {
			_, _, err = s.Read(t.Context(), i)
		}
		if err != nil || s.Len() > 20 {
			return
		}
		for _, name := range []string{"a.png", "a.jpg", "a.pam"} {
			out, _ := converted(t, file, name)
			decoded(t, out)
		}
		converted(t, file, "a.tif", depth(Float32), (*Image).AsLayer, func(m *Image) {
			_, _, _ = Missing{Declared: true, Transparent: true}.Mark(t.Context(), m)
			m.Unmark()
		})
		out, _ := converted(t, file, "a.tif")
		if again := opened(t, out); again.Pages() != s.Pages() {
			t.Fatalf("%d pages came back as %d", s.Pages(), again.Pages())
		}
	})
}
