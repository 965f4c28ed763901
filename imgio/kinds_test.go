package imgio

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"chilasso/internal/format/ifd"
	"chilasso/internal/format/raster"
	"chilasso/internal/format/raster/rastertest"
)

func TestOneBitStaysOneBitUnlessItGainsShades(t *testing.T) {
	file := []byte("P1 9 2 101100001 010011110")
	want := imageOf(t, opened(t, file), 0).Pix
	for _, name := range []string{"a.png", "a.tif", "a.pdf"} {
		if name == "a.pdf" { // a smaller image is no scan
			file, want = []byte("P1 16 16 "+strings.Repeat("10", 128)), slices.Repeat([]float32{0, 1}, 128)
		}
		out, warnings := converted(t, file, name)
		if m := imageOf(t, opened(t, out), 0); m.Bits() != 1 || !slices.Equal(m.Pix, want) || warnings != nil {
			t.Errorf("%s has %d bits, %v and the warnings %q", name, m.Bits(), m.Pix, warnings)
		}
		if shaded, _ := converted(t, out, name, func(m *Image) { m.Pix[0] = 0.5 }); opened(t, shaded).Header(0).Bits != 8 {
			t.Errorf("%s has no room for a shade", name)
		}
	}
	scanned, _ := converted(t, file, "a.pdf")
	first, _ := converted(t, scanned, "a.tif")
	if again, _ := converted(t, first, "a.tif"); directoryOf(t, again).Int(259, 0) != 4 || !slices.Equal(imageOf(t, opened(t, again), 0).Pix, want) {
		t.Error("Group 4 did not stay")
	}
}

func TestTIFFHasAPredictorOnlyIfItsInputHad(t *testing.T) {
	for _, storage := range []raster.Storage{{Coding: raster.LZW}, {Coding: raster.LZW, Predictor: true}, {}, {Predictor: true}} {
		storage.Compressed = true
		first, _ := converted(t, tiffOf(gray(raster.Uint(16), []float64{7, 900})), "a.tif", func(m *Image) { m.origin.storage = storage })
		out, _ := converted(t, first, "a.tif")
		rastertest.Near(t, imageOf(t, opened(t, out), 0).Pix, 65535, 0, 7, 900)
		if d := directoryOf(t, out); d.Has(317) != storage.Predictor || (d.Int(259, 0) == 5) != (storage.Coding == raster.LZW) {
			t.Errorf("%+v gave the compression %d and the predictor %d", storage, d.Int(259, 0), d.Int(317, 1))
		}
	}
}

func TestAStackGoesToFITSAndBack(t *testing.T) {
	u16 := raster.Uint(16)
	cube, warnings := converted(t, tiffOf(gray(u16, []float64{0, 40000}, nodata("0")), gray(u16, []float64{3, 4}), gray(u8, []float64{5})), "a.fits")
	rastertest.Warns(t, warnings, "")
	contains(t, cube, "NAXIS3  =                    2", "BZERO   =                32768", "BLANK   =               -32768", "XTENSION")
	filled, _ := converted(t, cube, "a.fits", func(m *Image) { _, _, _ = Missing{Declared: true}.Mark(t.Context(), m) }, filling(9))
	back, warnings := converted(t, filled, "a.tif")
	rastertest.Warns(t, warnings, "other headers")
	if stores(t, back, u16, 9, 40000); opened(t, back).Len() != 3 || opened(t, cube).Group(2) == opened(t, cube).Group(1) {
		t.Error("the extension is lacking, or is taken for a plane of the cube")
	}
}

// dngOf has a thumbnail, a scan of a colour model, and a gray image of its size.
func dngOf(photometric uint64, version ...raster.Tag) []byte {
	u16 := raster.Uint(16)
	return tiffOf(
		sheet{u8, 3, 2, []float64{1, 2, 3}, append(version, short(254, 1), ifd.NewText(271, "Maker"), ifd.NewText(50708, "Scanner"))},
		sheet{u16, 3, photometric, []float64{1, 2, 3, 4, 5, 6}, nil}, gray(u16, []float64{7, 8}, short(254, 4)))
}

func TestALinearDNGIsItsScanAndInfrared(t *testing.T) {
	file := dngOf(34892, blob(50706, "\x01\x04\x00\x00"))
	m := imageOf(t, opened(t, file), 0)
	rastertest.Near(t, append(m.Pix, m.Infrared().Pix...), 65535, 0, 1, 4, 2, 5, 3, 6, 7, 8)
	out, warnings := converted(t, file, "a.tif")
	rastertest.Warns(t, warnings, "linear")
	contains(t, out, "Maker", "!Scanner")
	for _, raw := range [][]byte{dngOf(32803, blob(50706, "\x01\x04\x00\x00")), dngOf(34892), []byte("II*\x00\x10\x00\x00\x00CR\x02\x00"), []byte("FUJIFILMCCD-RAW ")} {
		if _, _, err := Decode(t.Context(), bytes.NewReader(raw), int64(len(raw)), Limits{}); !errors.Is(err, ErrUnsupported) || !strings.Contains(err.Error(), "camera raw") {
			t.Errorf("%.20q gave %v", raw, err)
		}
	}
}

func TestInfraredIsNeverAlpha(t *testing.T) {
	film := func(noise int, label uint64) []byte {
		var numbers []float64
		for random := rand.New(rand.NewPCG(1, 1)); len(numbers) < 4*2000; {
			numbers = append(numbers, 30, 40, 50, float64(200+random.IntN(noise)))
		}
		return tiffOf(sheet{u8, 4, 2, numbers, []raster.Tag{short(338, label)}})
	}
	for label := range uint64(2) {
		told := opened(t, film(1, label+1))
		if imageOf(t, told, 0).Alpha == nil {
			t.Error("even translucency is not alpha")
		}
		told.UseInfrared()
		for _, s := range []*Stack{told, opened(t, film(9, label+1))} {
			if m := imageOf(t, s, 0); m.Alpha != nil || m.Pix[0] != 30.0/255 || m.Infrared().Pix[0] < 200.0/255 {
				t.Errorf("with the label %d it is used as alpha", label+1)
			}
		}
		out, _ := converted(t, film(9, label+1), "a.tif")
		if d := directoryOf(t, out); d.Int(277, 0) != 4 || d.Int(338, 9) != 0 {
			t.Error("the output does not have it as a plain band")
		}
		_, warnings := converted(t, film(9, label+1), "a.png")
		rastertest.Warns(t, warnings, "infrared")
	}
}

func TestAMaskedMarkLeavesNoShapeInAlpha(t *testing.T) {
	m := New(7, 1, 1)
	m.Alpha = []float32{0, 1, 0, 0, 1, 0, 1}
	rastertest.Warns(t, m.evenOutAlpha([]bool{1: true, 6: false}), "")
	rastertest.Warns(t, m.evenOutAlpha([]bool{4: true, 5: true, 6: false}), "transparency")
	rastertest.Near(t, m.Alpha, 1, 0, 0, 0, 0, 0, 1, 0, 1)
}

func TestASecondDescriptionStaysOrIsNamed(t *testing.T) {
	file, _ := converted(t, tiffOf(gray(u8, []float64{1}, description("sample"))), "a.tif", func(m *Image) { m.origin.metadata.Second = "ImageJ=1.5\nunit=um\n" })
	out, _ := converted(t, file, "a.tif")
	contains(t, out, "sample\x00", "unit=um")
	_, warnings := converted(t, file, "a.png")
	rastertest.Warns(t, warnings, "second description")
}

func TestAMakerNoteKeepsValuesBeyondItsEnd(t *testing.T) {
	const note = "OLYMP\x00\x01\x00\x01\x00\x07\x02\x02\x00\x08\x00\x00\x00\x58\x02\x00\x00\x00\x00\x00\x00" // a text at offset 600
	file := tiffOf(gray(u8, []float64{1}, folder(ifd.TagExif, blob(0x927c, note))))
	file = append(append(file, bytes.Repeat([]byte("x"), 600-len(file))...), "SX777\x00\x00\x00"...)
	if out, _ := converted(t, file, "a.tif"); bytes.Index(out, []byte("SX777")) != 600 || bytes.Contains(out, []byte("xxx")) {
		t.Errorf("the output is %q", out)
	}
}

func TestADefaultResolutionYieldsToEXIF(t *testing.T) {
	dpi := func(n float64) raster.Resolution { return raster.Resolution{X: n, Y: n, Unit: raster.Inch} }
	for _, c := range [][4]float64{{72, 600, 600, 0}, {300, 72, 300, 0}, {96, 72, 96, 0}, {300, 600, 300, 1}} {
		var f raster.File
		if f.Resolve(dpi(c[0]), dpi(c[1])); f.Resolution != dpi(c[2]) || len(f.Warnings) != int(c[3]) {
			t.Errorf("%v gave %v and %q", c, f.Resolution, f.Warnings)
		}
	}
}

func TestWhatAFormatCannotHoldIsRefusedFromTheHeader(t *testing.T) {
	if _, err := NewWriter(nil, "a.jpg", opened(t, []byte("P4 70000 1 "+strings.Repeat("x", 8750))), WriteOptions{}); err == nil {
		t.Error("a JPEG of 70000 pixels was begun")
	}
}

func FuzzRawAndMakerNotes(f *testing.F) {
	f.Add(dngOf(34892, blob(50706, "\x01\x04\x00\x00"), short(330, 8)))
	f.Add(tiffOf(gray(u8, []float64{1}, folder(ifd.TagExif, blob(0x927c, "\x01\x00\x07\x02\x02\x00\x08\x00\x00\x00\x70\x00\x00\x00")))))
	f.Fuzz(func(t *testing.T, file []byte) {
		m, _, err := Decode(t.Context(), bytes.NewReader(file), int64(len(file)), Limits{MaxPixels: 1 << 12})
		for _, name := range []string{"a.tif", "a.fits", "a.pdf"} {
			if err == nil {
				if _, err := Encode(t.Context(), new(bytes.Buffer), name, m); err != nil {
					t.Fatal(err)
				}
			}
		}
	})
}
