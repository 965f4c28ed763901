package jpeg

import (
	"bytes"
	"fmt"
	"image"
	stdjpeg "image/jpeg"
	"slices"
	"strings"
	"testing"

	"chilasso/internal/format/ifd"
	"chilasso/internal/format/raster"
	"chilasso/internal/format/raster/rastertest"
)

var open = rastertest.Opener(Open)

func subsampled(x, y int) []image.Point { return []image.Point{{x, y}, {1, 1}, {1, 1}} }

func adobe(transform byte) []byte {
	return appendSegment(nil, markerAdobe, append([]byte("Adobe\x00\x64\x00\x00\x00\x00"), transform))
}

// alike allows for the rounding of two cosine transforms, which the colour conversion magnifies.
func alike(t *testing.T, got, want *raster.Image) {
	t.Helper()
	var levels []float64
	for _, v := range want.Pix {
		levels = append(levels, 255*float64(v))
	}
	rastertest.Near(t, got.Pix, 255, 3, levels...)
}

// The standard decoder reads the plain file, so it is the reference for the other codings of the same coefficients.
func TestRestartMarkersInSeparateScans(t *testing.T) {
	for _, factors := range [][]image.Point{subsampled(2, 2), subsampled(2, 1), subsampled(4, 2), {{2, 2}}} {
		_, want := open.Read(t, recipe{factors: factors}.encode())
		for _, r := range []recipe{{progressive: true}, {progressive: true, interval: 1}, {progressive: true, interval: 4}, {separate: true, interval: 3}} {
			t.Run(fmt.Sprint(factors, r), func(t *testing.T) {
				r.factors = factors
				_, got := open.Read(t, r.encode())
				alike(t, got, want)
			})
		}
	}
}

func TestColorModelsAgreeWithTheStandardDecoder(t *testing.T) {
	full := slices.Repeat([]image.Point{{1, 1}}, 4)
	for name, r := range map[string]recipe{
		"YCbCr": {factors: full[:3]}, "RGB": {factors: full[:3], segments: adobe(0)},
		"CMYK": {factors: full, segments: adobe(0)}, "YCCK": {factors: full, segments: adobe(2)},
	} {
		t.Run(name, func(t *testing.T) {
			_, got := open.Read(t, r.encode())
			theirs, err := stdjpeg.Decode(bytes.NewReader(r.encode()))
			if err != nil {
				t.Fatal(err)
			}
			want := raster.New(got.Header)
			want.Draw(theirs, image.Point{})
			alike(t, got, want)
		})
	}
}

func TestTwelveBits(t *testing.T) {
	file := recipe{factors: []image.Point{{1, 1}}}.encode()
	_, shallow := open.Read(t, file)
	_, deep := open.Read(t, bytes.Replace(file, []byte{8, 0, testHeight}, []byte{12, 0, testHeight}, 1))
	for i, v := range deep.Pix { // the same coefficients around another middle
		deep.Pix[i] = (v*4095 - 2048 + 128) / 255
	}
	alike(t, deep, shallow)
}

var annotated = recipe{factors: subsampled(3, 1), segments: slices.Concat(
	appendSegment(nil, markerExif, []byte("http://ns.adobe.com/xap/1.0/\x00")),
	appendSegment(nil, markerExif, append([]byte(ifd.ExifPrefix), ifd.Marshal([]raster.Tag{
		ifd.NewTag(ifd.TagOrientation, ifd.Short, 8), ifd.NewTag(ifd.TagXResolution, ifd.Rational, 600, 2), ifd.NewTag(ifd.TagYResolution, ifd.Rational, 150, 1),
	}, false)...)),
	appendSegment(nil, markerProfile, []byte(profilePrefix+"\x02\x02two")),
	appendSegment(nil, markerProfile, []byte(profilePrefix+"\x01\x02one")),
	appendSegment(nil, markerProfile, append([]byte("MPF\x00"), ifd.Marshal([]raster.Tag{{ID: 0xb002, Type: ifd.Undefined, Data: []byte{2: 3, 18: 1, 34: 2, 47: 0}}}, false)...)),
)}.encode()

func TestMetadata(t *testing.T) {
	f, _ := open.Read(t, annotated)
	if f.Orientation != 8 || string(f.Profile) != "onetwo" || f.Frames != 2 || f.Resolution != (raster.Resolution{X: 300, Y: 150, Unit: raster.Inch}) {
		t.Errorf("got orientation %d, profile %q, %d frames and %v", f.Orientation, f.Profile, f.Frames, f.Resolution)
	}
}

func TestSmallFaultsArePassedOver(t *testing.T) {
	var usual bytes.Buffer // has the tables of annex K
	picture, _ := stdjpeg.Decode(bytes.NewReader(recipe{factors: subsampled(2, 2)}.encode()))
	if err := stdjpeg.Encode(&usual, picture, nil); err != nil {
		t.Fatal(err)
	}
	for _, sound := range [][]byte{usual.Bytes(), recipe{factors: subsampled(2, 2), progressive: true, interval: 2}.encode()} {
		_, want := open.Read(t, sound)
		body, start := string(sound[2:len(sound)-2]), string(sound[:2])
		for name, c := range map[string]struct{ file, warning string }{
			"no end":        {start + body, "end marker"},
			"trailer":       {start + body + "\x00\x01\xff\xe1\xff\xffSEFT", "end marker"},
			"preview":       {start + body + string(recipe{factors: subsampled(2, 2), progressive: true}.encode()), "end marker"},
			"no tables":     {start + strings.Replace(body, string(usualTables()[2:]), "", 1) + "\xff\xd9", ""},
			"odd segments":  {start + "\xff\x01\xff\xfe\x00\x00junk" + body + "\xff\xd9", ""},
			"wrong restart": {start + strings.Replace(body, "\xff\xd0", "\xff\xd5", 1) + "\xff\xd9", ""},
		} {
			t.Run(name, func(t *testing.T) {
				f, got := open.Read(t, []byte(c.file))
				alike(t, got, want)
				rastertest.Warns(t, f.Warnings, c.warning)
			})
		}
	}
	if !bytes.Contains(usual.Bytes(), usualTables()[2:]) {
		t.Error("no tables were removed")
	}
}

func TestDataAfterTheEndIsNamed(t *testing.T) {
	for trailer, want := range map[string]string{"\x00\x00": "", "ftypmp42": "video"} {
		f, _ := open.Read(t, append(recipe{factors: subsampled(1, 1)}.encode(), trailer...))
		rastertest.Warns(t, f.Lost, want)
	}
}

func TestRefusals(t *testing.T) {
	for _, r := range []recipe{{factors: subsampled(2, 2)}, {factors: subsampled(2, 2), progressive: true, interval: 2}} {
		open.RefusesCuts(t, r.encode(), 2)
	}
	for marker, words := range map[byte]string{0xc9: "arithmetic", 0xc3: "lossless"} {
		open.Refuses(t, bytes.Replace(annotated, []byte{0xff, markerBaseline + 1}, []byte{0xff, marker}, 1), raster.ErrUnsupported, words)
	}
}

func FuzzOpen(f *testing.F) {
	open.Fuzz(f, annotated, recipe{factors: subsampled(2, 2), progressive: true, interval: 2}.encode(),
		recipe{factors: subsampled(2, 1)}.encode(), recipe{factors: append(subsampled(2, 2), image.Pt(2, 2)), segments: adobe(2)}.encode())
}
