package imgio

import (
	"fmt"
	"math"
	"testing"

	"chilasso/internal/format/ifd"
	"chilasso/internal/format/raster"
	"chilasso/internal/format/raster/rastertest"
)

func TestAlphaAsGDALWritesIt(t *testing.T) {
	for _, c := range []struct {
		sample raster.Sample
		opaque float64
	}{
		{f32, 255}, {f32, 1}, {raster.Real(64), 255}, {i16, 255}, {i16, 32767}, {raster.Int(32), 255}, {raster.Uint(32), 255}, {u16, 255}, {u16, 65535},
	} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			file := tiffOf(sheet{c.sample, 2, 1, []float64{7, c.opaque, 0, 0}, []raster.Tag{short(338, 2), tiePoint}})
			rastertest.Near(t, imageOf(t, opened(t, file), 0).Alpha, 1, 0, 1, 0)
			out, _ := converted(t, file, "a.tif", marking(t, Missing{Transparent: true}, 1), filling(8))
			stores(t, out, c.sample, 7, c.opaque, 8, c.opaque)
			out, _ = converted(t, file, "a.tif", marking(t, Missing{Transparent: true}, 1), (*Image).Unmark)
			stores(t, out, c.sample, 7, c.opaque, 0, 0)
		})
	}
}

func TestAlphaServesEveryBand(t *testing.T) {
	file := tiffOf(sheet{u16, 4, 1, []float64{1, 2, 65535, 3, 0, 0, 0, 0}, []raster.Tag{short(338, 0, 2, 0)}})
	out, _ := converted(t, file, "a.tif", marking(t, Missing{Transparent: true}, 1), filling(8))
	stores(t, out, u16, 1, 2, 65535, 3, 8, 8, 65535, 8)
}

func TestAFourthBandIsNotAlpha(t *testing.T) {
	for s, fourth := range map[raster.Sample][2]float64{f32: {0.25, 0.5}, raster.Real(64): {3000.1, 2}, i16: {-5, 255}, u16: {9000, 100}} {
		numbers := []float64{1, 2, 3, fourth[0], 4, 5, 6, fourth[1]}
		file := tiffOf(sheet{s, 4, 2, numbers, []raster.Tag{short(338, 2)}})
		out, _ := converted(t, file, "a.tif", marking(t, Missing{Transparent: true}, 0))
		stores(t, out, s, numbers...)
		_, warnings := decoded(t, file)
		rastertest.Warns(t, warnings, "3 of its 4 bands")
	}
}

func TestPremultipliedOnlyInName(t *testing.T) {
	for s, numbers := range map[raster.Sample][]float64{u8: {200, 2, 3, 100}, u16: {60000, 2, 3, 50000}, f32: {1, 2, 3, 255}, i16: {1, 2, 3, 255}} {
		out, _ := converted(t, tiffOf(sheet{s, 4, 2, numbers, []raster.Tag{short(338, 1)}}), "a.tif")
		stores(t, out, s, numbers...)
	}
	out, _ := converted(t, tiffOf(sheet{f32, 2, 1, []float64{1, 0.5, 3, 1}, []raster.Tag{short(338, 1)}}), "a.tif")
	stores(t, out, f32, 2, 0.5, 3, 1)
}

func TestWhiteAtZeroKeepsItsCounts(t *testing.T) {
	for _, s := range []raster.Sample{u8, u16, i16, raster.Uint(32), f32} {
		file := tiffOf(sheet{s, 1, 0, []float64{100, 0}, []raster.Tag{nodata("0")}})
		for _, missing := range []Missing{{Nodata: "0"}, {Declared: true}} {
			out, _ := converted(t, file, "a.tif", marking(t, missing, 1), (*Image).Unmark)
			if stores(t, out, s, 100, 0); directoryOf(t, out).Int(262, 1) != 0 || textOf(t, out, ifd.TagNodata) != "0" {
				t.Errorf("%v: the photometric or nodata tag changed", s)
			}
		}
	}
	_, warnings := converted(t, tiffOf(sheet{u16, 1, 0, []float64{100}, nil}), "a.png")
	rastertest.Warns(t, warnings, "inverted")
}

func TestCountsOfOddDepths(t *testing.T) {
	for _, white := range []int{4095, 1000} {
		pgm := fmt.Appendf(nil, "P2 2 1 %d 7 %[1]d", white)
		out, _ := converted(t, pgm, "a.tif")
		stores(t, out, u16, 7, float64(white))
		_, warnings := converted(t, pgm, "a.png")
		rastertest.Warns(t, warnings, fmt.Sprint("0 to ", white, "; they were rescaled"))
	}
	out, _ := converted(t, tiffOf(gray(raster.Uint(12), []float64{7, 4095})), "a.pgm")
	contains(t, out, "4095\n\x00\x07\x0f\xff")
}

func TestSignificantBitsOfPNG(t *testing.T) {
	png, _ := converted(t, tiffOf(gray(u16, []float64{65535})), "a.png")
	png = withChunk(png, "sBIT", "\x0c")
	out, warnings := converted(t, png, "a.png")
	contains(t, out, "sBIT\x0c")
	rastertest.Warns(t, warnings, "")
	for _, name := range []string{"a.png", "a.tif"} {
		out, warnings = converted(t, png, name, depth(Uint8))
		contains(t, out, "!sBIT")
		rastertest.Warns(t, warnings, "significant bits")
	}
}

// paletted has entry 2 as nodata, which has the colour of entry 1.
var paletted = tiffOf(sheet{raster.Uint(2), 1, 3, []float64{0, 1, 2}, []raster.Tag{
	nodata("2"), short(320, 2, 10, 10, 0, 3, 20, 20, 0, 200, 30, 30, 0),
}})

func TestNodataIsTheStoredNumber(t *testing.T) {
	for name, c := range map[string]struct {
		file   []byte
		nodata string
	}{
		"palette": {paletted, "2"},
		"CMYK":    {tiffOf(sheet{u8, 4, 5, []float64{0, 0, 0, 0, 9, 0, 0, 0}, []raster.Tag{nodata("0")}}), "0"},
		"YCbCr":   {tiffOf(sheet{u8, 3, 6, []float64{0, 128, 128, 9, 128, 128}, []raster.Tag{nodata("0"), short(530, 1, 1)}}), "0"},
	} {
		t.Run(name, func(t *testing.T) {
			out, _ := converted(t, c.file, "a.tif", marking(t, Missing{Nodata: c.nodata}, 1), (*Image).Unmark)
			converted(t, c.file, "a.tif", marking(t, Missing{Declared: true}, 1))
			converted(t, out, "a.tif", marking(t, Missing{Declared: true}, 1))
		})
	}
	out, _ := converted(t, paletted, "a.tif")
	stores(t, out, u8, 2, 3, 200, 10, 20, 30, 4, 4, 4) // 2 and 3 are levels of a colour
}

func TestNoValidPixelIsNodata(t *testing.T) {
	for _, c := range []struct {
		sample             raster.Sample
		nodata, fill, want float64
	}{
		{u8, 0, -3, 1}, {u8, 255, 255, 254}, {i16, 0, -0.2, -1}, {i16, 0, 0.2, 1}, {i16, -32768, -40000, -32767},
		{raster.Int(32), -9999, -9999, -9998}, {f32, -9999, -9999, -9998.9921875}, {f32, 0, 0, 0x1p-126},
	} {
		file := tiffOf(gray(c.sample, []float64{c.nodata, 5}, nodata(fmt.Sprint(c.nodata))))
		out, _ := converted(t, file, "a.tif", marking(t, Missing{Declared: true}, 1), filling(c.fill), (*Image).Unmark)
		stores(t, out, c.sample, c.want, 5)
		out, _ = converted(t, file, "a.tif")
		stores(t, out, c.sample, c.nodata, 5)
	}
	file := tiffOf(sheet{u8, 3, 2, []float64{0, 0, 0, 0, 7, 7}, []raster.Tag{nodata("0")}})
	out, _ := converted(t, file, "a.tif", marking(t, Missing{Declared: true}, 1), filling(0))
	stores(t, out, u8, 1, 1, 1, 0, 7, 7) // a known pixel stays as it is
}

func TestNoFilledPixelIsTheGivenNodata(t *testing.T) {
	for _, name := range []string{"a.tif", "a.png", "a.pgm"} {
		out, _ := converted(t, tiffOf(gray(u8, []float64{0, 0, 5})), name, marking(t, Missing{Nodata: "0"}, 2), func(m *Image) { m.Pix[1] = 0; m.Unmark() })
		rastertest.Near(t, imageOf(t, opened(t, out), 0).Pix, 255, 0, 0, 1, 5)
		if m := metadataOf(t, out); m.Nodata != "" {
			t.Errorf("%s declares %s", name, m.Nodata)
		}
	}
}

func TestWhatIsLeftKeepsItsValue(t *testing.T) {
	for s, void := range map[raster.Sample]float64{f32: -9999, raster.Real(64): -math.MaxFloat64, i16: -32768} {
		for _, c := range []struct {
			missing Missing
			tags    []raster.Tag
		}{
			{Missing{Declared: true, Dilate: 1}, []raster.Tag{nodata(fmt.Sprint(void))}},
			{Missing{Nodata: fmt.Sprint(void), Dilate: 1}, nil},
		} {
			if c.tags == nil && s.Bits == 64 { // undeclared, it is an infinity like any other
				continue
			}
			out, warnings := converted(t, tiffOf(gray(s, []float64{void, 5, 6}, c.tags...)), "a.tif", marking(t, c.missing, 2), (*Image).Unmark)
			stores(t, out, s, void, 5, 6)
			rastertest.Warns(t, warnings, "")
		}
	}
}

var scaledMap = tiffOf(gray(u16, []float64{65535, 13107}, nodata("65535"), tiePoint, ifd.NewText(42112, `<GDALMetadata>
  <Item name="STATISTICS_MEAN" sample="0">14000</Item>
  <Item name="SCALE" sample="0" role="scale">2</Item>
  <Item name="OFFSET" sample="0" role="offset">-273</Item>
  <Item name="UNITTYPE" sample="0" role="unittype">K</Item>
</GDALMetadata>`)))

func TestScaleAndNodataFollowTheDepth(t *testing.T) {
	out, _ := converted(t, scaledMap, "a.tif")
	contains(t, textOf(t, out, 42112), "!STATISTICS", `"scale">2<`, `"offset">-273<`, ">K<")
	out, warnings := converted(t, scaledMap, "a.tif", depth(Float32))
	stores(t, out, f32, 65535, float64(float32(0.2)))
	contains(t, textOf(t, out, 42112)+textOf(t, out, ifd.TagNodata), `"scale">131070<`, `"offset">-273<`, ">65535")
	rastertest.Warns(t, warnings, "")
	out, _ = converted(t, scaledMap, "a.tif", depth(Uint8), (*Image).AsLayer)
	stores(t, out, u8, 255, 51)
	contains(t, textOf(t, out, 42112)+textOf(t, out, ifd.TagNodata), `"scale">514<`, "!offset", ">255")
	_, warnings = converted(t, scaledMap, "a.png")
	rastertest.Warns(t, warnings, "nodata")
}

func TestResolutionsBeyondTheTarget(t *testing.T) {
	for _, c := range []struct {
		name, warning string
		perInch       uint64
	}{
		{"a.jpg", "lossy", 78154}, {"a.jpg", "resolution", 400_000}, {"a.png", "", 400_000}, {"a.png", "resolution", 100_000_000},
	} {
		file := tiffOf(gray(u8, []float64{1}, ifd.NewTag(282, ifd.Rational, c.perInch, 1), ifd.NewTag(283, ifd.Rational, c.perInch, 1)))
		out, warnings := converted(t, file, c.name)
		rastertest.Warns(t, warnings, c.warning)
		want := float64(c.perInch)
		if c.warning == "resolution" {
			want = 0
		}
		if got := imageOf(t, opened(t, out), 0).DPI(); math.Abs(got-want) > 2 {
			t.Errorf("%s has %v dpi, want %v", c.name, got, want)
		}
	}
}

func TestTIFFIsCompressedIfItsInputWas(t *testing.T) {
	packBits := tiffOf(gray(u8, []float64{0, 7}, short(256, 1), short(259, 32773)))
	png, _ := converted(t, packBits, "a.png")
	for want, files := range map[int][][]byte{32773: {packBits}, 8: {png}, 1: {tiffOf(gray(u8, []float64{7}))}} {
		for _, file := range files {
			out, _ := converted(t, file, "a.tif")
			if rastertest.Near(t, imageOf(t, opened(t, out), 0).Pix, 255, 0, 7); directoryOf(t, out).Int(259, 0) != want {
				t.Errorf("the compression is not %d", want)
			}
		}
	}
}
