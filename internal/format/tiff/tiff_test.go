package tiff

import (
	"bytes"
	"encoding/binary"
	"image"
	"image/color"
	"image/draw"
	"image/jpeg"
	"io"
	"math"
	"slices"
	"testing"

	xtiff "golang.org/x/image/tiff"
	"pgregory.net/rapid"

	"chilasso/internal/format/ifd"
	"chilasso/internal/format/raster"
	"chilasso/internal/format/raster/rastertest"
)

var open = rastertest.Opener(Open)

var layouts = rapid.Custom(func(t *rapid.T) layout {
	point := func(name string) image.Point {
		return image.Pt(rapid.IntRange(1, 9).Draw(t, name), rapid.IntRange(1, 6).Draw(t, name))
	}
	flag := func(name string) bool { return rapid.Bool().Draw(t, name) }
	l := layout{
		size: point("size"), block: point("block"), predictor: 1,
		order: raster.Order(flag("order")), tiled: flag("tiled"), planar: flag("planar"), reversed: flag("reversed"), oldLZW: flag("old"),
		sample: rapid.SampledFrom([]raster.Sample{
			raster.Uint(1), raster.Uint(4), raster.Uint(8), raster.Uint(12), raster.Uint(16), raster.Uint(24), raster.Uint(31), raster.Uint(64),
			raster.Int(8), raster.Int(16), raster.Int(32), raster.Real(16), raster.Real(24), raster.Real(32), raster.Real(64),
		}).Draw(t, "sample"),
		compression: rapid.SampledFrom([]int{compressionLZW, compressionDeflate, compressionZstandard, compressionNone, compressionPackBits}).Draw(t, "compression"),
	}
	if l.compression != compressionNone && l.compression != compressionPackBits {
		l.predictor = rapid.IntRange(1, 2+int(l.sample.Kind/raster.Float)).Draw(t, "predictor")
	}
	return l
})

func TestLayouts(t *testing.T) {
	for seed := range 400 {
		l := layouts.Example(seed)
		_, m := open.Read(t, l.file())
		for i, got := range m.Pix {
			want := l.at(i/(l.size.X*l.size.Y), i%l.size.X, i/l.size.X%l.size.Y)
			if got != l.sample.Value(want) || m.Exact != nil && m.Exact[i] != want {
				t.Fatalf("%+v: sample %d is %v, want %v", l, i, got, l.sample.Value(want))
			}
		}
	}
}

func flatJPEG() string {
	flat := image.NewRGBA(image.Rect(0, 0, 2, 1))
	draw.Draw(flat, flat.Rect, image.NewUniform(color.RGBA{200, 100, 50, 255}), image.Point{}, draw.Src)
	var out bytes.Buffer
	_ = jpeg.Encode(&out, flat, &jpeg.Options{Quality: 100})
	return out.String()
}

func paletted(levels ...uint64) []byte {
	t := row(2, 1, 1, photometricPalette)
	t[tagColorMap] = levels
	return t.file("\x40")
}

var colorCases = map[string]struct {
	file    []byte
	want    []float64 // the planes, then alpha
	warning string
}{
	"white is zero":   {file: row(2, 1, 4, photometricMinIsWhite).file("\x0e"), want: []float64{255, 17}},
	"signed":          {file: row(2, 1, 8, photometricMinIsBlack, tagSampleFormat, 2).file("\x80\x01"), want: []float64{0, 129}},
	"gray and alpha":  {file: row(1, 2, 8, photometricMinIsBlack, tagExtraSamples, 2).file("\x07\x00"), want: []float64{7, 0}},
	"premultiplied":   {file: row(1, 4, 8, photometricRGB, tagExtraSamples, 1).file("\x01\x02\x33\x33"), want: []float64{5, 10, 255, 51}},
	"further bands":   {file: row(1, 3, 8, photometricMinIsBlack).file("\x01\x02\x03"), want: []float64{1, 2, 3}},
	"CMYK":            {row(1, 4, 8, photometricCMYK).file("\xff\x00\x33\x33"), []float64{0, 204, 163}, "CMYK"},
	"palette":         {file: paletted(257, 514, 0, 0xffff, 768, 0), want: []float64{1, 2, 0, 255, 3, 0}},
	"no palette":      {row(1, 1, 8, photometricPalette).file("\x07"), []float64{7}, "colour model"},
	"RGB of one":      {row(1, 1, 8, photometricRGB).file("\x07"), []float64{7}, "colour model"},
	"gray palette":    {file: paletted(200, 9, 200, 9, 200, 9), want: []float64{200, 9}},
	"run of PackBits": {file: row(3, 1, 8, photometricMinIsBlack, tagCompression, compressionPackBits).file("\x80\xfe\x09"), want: []float64{9, 9, 9}},
	"left-out tile":   {file: row(2, 1, 8, photometricMinIsBlack, tagTileWidth, 1, tagTileHeight, 1).file("", "\x09"), want: []float64{0, 9}},
	// Horizontal mode, a white run of 1 and a black run of 2.
	"Group 4":             {file: row(3, 1, 1, photometricMinIsWhite, tagCompression, compressionGroup4).file("\x23\xe0"), want: []float64{255, 0, 0}},
	"Group 4, zero black": {file: row(3, 1, 1, photometricMinIsBlack, tagCompression, compressionGroup4).file("\x23\xe0"), want: []float64{0, 255, 255}},
	"YCbCr":               {file: row(2, 3, 8, photometricYCbCr, tagSubsampling, 2, tagSubsampling, 1).file("\x64\x78\x80\x8a"), want: []float64{114, 134, 93, 113, 100, 120}},
	"JPEG":                {file: row(2, 3, 8, photometricYCbCr, tagCompression, compressionJPEG).file(flatJPEG()), want: []float64{200, 200, 100, 100, 50, 50}},
}

func TestColors(t *testing.T) {
	for name, c := range colorCases {
		t.Run(name, func(t *testing.T) {
			f, m := open.Read(t, c.file)
			rastertest.Near(t, rastertest.Samples(m), 255, 0, c.want...)
			rastertest.Warns(t, f.Warnings, c.warning)
		})
	}
}

func TestALoneStripNeedsNoLength(t *testing.T) {
	file := row(3, 1, 8, photometricMinIsBlack, tagCompression, compressionPackBits).file("\xfe\x09")
	count := "\x17\x01\x04\x00\x01\x00\x00\x00"
	if spoiled := bytes.Replace(file, []byte(count+"\x02"), []byte(count+"\x00"), 1); bytes.Equal(spoiled, file) {
		t.Error("the length was not found")
	} else {
		_, m := open.Read(t, spoiled)
		rastertest.Near(t, m.Pix, 255, 0, 9, 9, 9)
	}
}

func TestPagesAreCountedAndPreviewsSkipped(t *testing.T) {
	preview, page := row(1, 1, 8, photometricMinIsBlack, tagSubfileType, subfilePreview), row(2, 1, 8, photometricMinIsBlack)
	file := assemble(binary.LittleEndian, []string{"ab"}, preview, page, preview, page)
	copy(file[len(file)-4:], file[4:8]) // and the chain is a loop
	if f, _ := open.Read(t, file); f.Pages != 2 || f.Width != 2 {
		t.Errorf("got %d pages, %d wide, want 2 and 2", f.Pages, f.Width)
	}
}

func TestUnmarkedReductionsAreNotPages(t *testing.T) {
	sized := func(width, height uint64, more ...uint64) tags {
		fields := row(width, 1, 8, photometricMinIsBlack, more...)
		fields[tagHeight] = []uint64{height}
		return fields
	}
	tiles := []uint64{tagTileWidth, 16, tagTileHeight, 16}
	for name, c := range map[string]struct {
		first, second tags
		pages         int
	}{
		"thumbnail":    {sized(3000, 2000), sized(160, 107), 1},
		"pyramid":      {sized(101, 64, tiles...), sized(51, 32, tiles...), 1},
		"other shape":  {sized(3000, 2000), sized(160, 160), 2},
		"marked page":  {sized(3000, 2000), sized(160, 107, tagSubfileType, subfilePage), 2},
		"half as wide": {sized(101, 64), sized(51, 32), 2},
	} {
		file := assemble(binary.LittleEndian, []string{"a"}, c.first, c.second)
		if f, err := Open(io.NewSectionReader(bytes.NewReader(file), 0, int64(len(file)))); err != nil || f.Pages != c.pages {
			t.Errorf("%s: got %+v and %v, want %d pages", name, f, err, c.pages)
		}
	}
}

func TestRefusals(t *testing.T) {
	for words, fields := range map[string]tags{
		"LZMA": row(1, 1, 8, 1, tagCompression, 34925), "Lab": row(1, 3, 8, 8), "complex": row(1, 1, 64, 1, tagSampleFormat, 6),
		"differ in depth": row(1, 3, 5, 2, tagBitsPerSample, 6), "camera raw": row(1, 1, 8, 1, tagSubfileType, 1, tagSubdirectories, 8),
	} {
		open.Refuses(t, fields.file("abcdefgh"), raster.ErrUnsupported, words)
	}
	open.Refuses(t, row(1, 1, 8, 1, tagTileWidth, 1<<20, tagTileHeight, 1<<20).file("a"), raster.ErrMalformed, "tiles")
	open.Refuses(t, row(2, 1, 8, 1, tagTileWidth, 1, tagTileHeight, 1).file("a"), raster.ErrMalformed, "all of its 2")
	deflated := layout{compression: compressionDeflate}.compress([]byte("ab"))
	open.Refuses(t, row(2, 1, 8, 1, tagCompression, compressionDeflate).file(deflated[:len(deflated)-1]+"?"), raster.ErrMalformed, "checksum")
}

func written(t testing.TB, width int, big bool) (*raster.Image, []byte) {
	m := raster.New(raster.Header{Width: width, Height: 3, Channels: 3, HasAlpha: true, Sample: raster.Uint(16)})
	for i := range m.Pix {
		m.Pix[i], m.Alpha[i/3] = m.Sample.Value(uint64(i*7%65536)), m.Sample.Value(uint64(i%65536))
	}
	m.Metadata = raster.Metadata{Profile: []byte("profile"), Nodata: "7", Geo: []raster.Tag{{ID: ifd.GeoTags[0], Type: 12, Data: []byte("abcdefgh")}}}
	var out bytes.Buffer
	plan := Plan{Pages: 1}
	if big {
		plan = Plan{Pages: 2, Bytes: 1 << 32}
	}
	w := NewWriter(&out, plan)
	for range plan.Pages {
		if err := w.Add(raster.NewRows(t.Context(), m, m.Header)); err != nil {
			t.Fatal(err)
		}
	}
	return m, out.Bytes()
}

func TestXImageReadsAWideFile(t *testing.T) {
	want, file := written(t, math.MaxUint16+2, false)
	decoded, err := xtiff.Decode(bytes.NewReader(file))
	if err != nil {
		t.Fatal(err)
	}
	got := raster.New(want.Header)
	if got.Draw(decoded, image.Point{}); !slices.Equal(got.Pix, want.Pix) || !slices.Equal(got.Alpha, want.Alpha) {
		t.Error("the pixels differ")
	}
}

func TestBigTIFF(t *testing.T) {
	want, file := written(t, 2, true)
	if _, got := open.Read(t, file); string(file[:4]) != "II+\x00" || !slices.Equal(got.Pix, want.Pix) {
		t.Errorf("got %v, want %v", got.Pix, want.Pix)
	}
	open.RefusesCuts(t, file[:len(file)/2], 0)
}

func FuzzOpen(f *testing.F) {
	_, big := written(f, 2, true)
	seeds := [][]byte{big}
	for _, c := range colorCases {
		seeds = append(seeds, c.file)
	}
	for seed := range 20 {
		seeds = append(seeds, layouts.Example(seed).file())
	}
	open.Fuzz(f, seeds...)
}
