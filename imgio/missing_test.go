package imgio

import (
	"bytes"
	"image"
	"image/color"
	"image/jpeg"
	"image/png"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"golang.org/x/image/bmp"
	"pgregory.net/rapid"

	"chilasso/internal/format/ifd"
	"chilasso/internal/format/npy"
	"chilasso/internal/format/raster"
	"chilasso/internal/format/raster/rastertest"
)

const maskWidth, maskHeight = 24, 16

// inHole marks a bar that runs down the whole mask.
func inHole(i int) bool { return i%maskWidth >= 5 && i%maskWidth < 11 }

func painted[T any](known, hole T) []T {
	values := make([]T, maskWidth*maskHeight)
	for i := range values {
		if values[i] = known; inHole(i) {
			values[i] = hole
		}
	}
	return values
}

func maskForms(t *testing.T) map[string][]byte {
	bounds := image.Rect(0, 0, maskWidth, maskHeight)
	file := func(write func(*bytes.Buffer) error) []byte {
		var out bytes.Buffer
		if err := write(&out); err != nil {
			t.Fatal(err)
		}
		return out.Bytes()
	}
	asPNG := func(m image.Image) []byte { return file(func(w *bytes.Buffer) error { return png.Encode(w, m) }) }
	gray := func(known, hole byte) *image.Gray {
		return &image.Gray{Pix: painted(known, hole), Stride: maskWidth, Rect: bounds}
	}
	rgba := func(known, hole string) []byte {
		return asPNG(&image.NRGBA{Pix: slices.Concat(painted([]byte(known), []byte(hole))...), Stride: 4 * maskWidth, Rect: bounds})
	}
	deep := func(hole string) []byte {
		return asPNG(&image.Gray16{Pix: slices.Concat(painted([]byte{0, 0}, []byte(hole))...), Stride: 2 * maskWidth, Rect: bounds})
	}
	whiteFirst := &image.Paletted{Pix: painted[byte](1, 0), Stride: maskWidth, Rect: bounds, Palette: color.Palette{color.White, color.Black}}
	soft := gray(0, 255)
	soft.Pix[4], soft.Pix[5] = 127, 128
	shape := []int{maskHeight, maskWidth}
	return map[string][]byte{
		"plain": asPNG(gray(0, 255)), "zero and one": asPNG(gray(0, 1)), "one bit": asPNG(whiteFirst), "soft": asPNG(soft),
		"16 bits": deep("\xff\xff"), "16 bits to 1": deep("\x00\x01"), "16 bits to 255": deep("\x00\xff"),
		"near black":           rgba("\x01\x01\x01\xff", "\xfe\xfe\xfe\xff"),
		"red on black":         rgba("\x00\x00\x00\xff", "\xff\x00\x00\xff"),
		"blue, nearly opaque":  rgba("\x00\x00\x00\xfe", "\x00\x00\xff\xfe"),
		"white on transparent": rgba("\xff\xff\xff\x00", "\xff\xff\xff\xff"),
		"black on transparent": rgba("\x00\x00\x00\x00", "\x00\x00\x00\xff"),
		"JPEG":                 file(func(w *bytes.Buffer) error { return jpeg.Encode(w, gray(0, 255), nil) }),
		"white-first BMP":      file(func(w *bytes.Buffer) error { return bmp.Encode(w, whiteFirst) }),
		"int64":                file(func(w *bytes.Buffer) error { return npy.Write(w, shape, painted[int64](0, 1)) }),
		"floats to 255":        file(func(w *bytes.Buffer) error { return npy.Write(w, shape, painted[float32](1, 254)) }),
		"NaN":                  file(func(w *bytes.Buffer) error { return npy.Write(w, shape, painted(0, nan)) }),
		"Group 4":              group4Mask(),
	}
}

// group4Mask is min-is-black, as Pillow writes it. Its first row is runs of 5 and 6 in
// horizontal mode and an aligned end; each other row is three aligned changes.
func group4Mask() []byte {
	marshal := func(start uint64) []byte {
		var tags []raster.Tag
		for id, v := range map[uint16]uint64{256: maskWidth, 257: maskHeight, 259: 4, 262: 1, 273: start} {
			tags = append(tags, ifd.NewTag(id, ifd.Long, v))
		}
		return ifd.Marshal(tags, false)
	}
	return append(marshal(uint64(len(marshal(0)))), "\x38\x5f\xff\xff\xff\xff\xff\x80"...)
}

// holesOf marks a copy of m and returns its holes, having checked that they are all that changed.
func holesOf(t *testing.T, s Missing, m *Image) (holes []int, warnings []string) {
	t.Helper()
	marked := m.Clone()
	count, warnings, err := s.Mark(t.Context(), marked)
	if err != nil {
		t.Fatal(err)
	}
	n := m.Width * m.Height
	for i, v := range marked.Pix {
		if hole := v != v; hole != math.IsNaN(float64(marked.Pix[i%n])) || !hole && v != m.Pix[i] {
			t.Fatalf("sample %d went from %v to %v", i, m.Pix[i], v)
		} else if hole && i < n {
			holes = append(holes, i)
		}
	}
	if count != len(holes) {
		t.Errorf("counted %d of %d holes", count, len(holes))
	}
	return holes, warnings
}

func TestEveryFormOfMaskGivesTheSameHoles(t *testing.T) {
	for name, file := range maskForms(t) {
		for _, invert := range []bool{false, true} {
			var want []int
			for i := range maskWidth * maskHeight {
				if inHole(i) != invert {
					want = append(want, i)
				}
			}
			got, warnings := holesOf(t, Missing{Mask: saved(t, "mask", file), Invert: invert}, New(maskWidth, maskHeight, 3))
			if !slices.Equal(got, want) || warnings != nil {
				t.Errorf("%s, inverted %v: got %d holes and %q, want %d", name, invert, len(got), warnings, len(want))
			}
		}
	}
}

func TestMaskMistakes(t *testing.T) {
	m, _, err := Read(t.Context(), saved(t, "photo.pgm", []byte("P2 2 1 255 0 0")), Limits{})
	if err != nil {
		t.Fatal(err)
	}
	_, _, err = Missing{Mask: saved(t, "holes.pgm", []byte("P2 1 2 255 0 0"))}.Mark(t.Context(), m)
	mentions(t, err, "holes.pgm is 1x2", "photo.pgm is 2x1", "turned")
	_, warnings := holesOf(t, Missing{Mask: saved(t, "dim.pgm", []byte("P2 2 1 255 0 90"))}, m)
	rastertest.Warns(t, warnings, "nothing over half bright")
	mentions(t, Missing{Dilate: -1}.Check(), "-1")
	mentions(t, Missing{Nodata: "#fff"}.Check(), "#fff")
	for _, nodata := range []string{"256", "0.5", "-1", "#ff0000"} {
		_, _, err = Missing{Nodata: nodata}.Mark(t.Context(), m)
		mentions(t, err, "photo.pgm", nodata)
	}
}

func TestMaskFolderPairsByStem(t *testing.T) {
	s := Missing{Mask: t.TempDir()}
	for _, name := range []string{"[a]*.png", "a.txt", "._a.png", "b.png", "b.tif", "e\u0301.PNG"} {
		if err := os.WriteFile(filepath.Join(s.Mask, name), nil, 0o666); err != nil {
			t.Skip("this file system does not take the name: ", err)
		}
	}
	for input, want := range map[string]string{"in/[a]*.jpg": "[a]*.png", "\u00e9.tif": "e\u0301.PNG"} {
		if got, err := s.MaskFor(input); err != nil || filepath.Base(got) != want {
			t.Errorf("%s: got %s, %v, want %s", input, got, err, want)
		}
	}
	_, err := s.MaskFor("a.jpg")
	mentions(t, err, "no mask for a.jpg")
	_, err = s.MaskFor("b.jpg")
	mentions(t, err, "b.png", "b.tif")
}

func TestNodata(t *testing.T) {
	stored := func(s raster.Sample, raw ...uint64) *Image {
		r := raster.New(raster.Header{Width: 2, Height: 1, Channels: len(raw) / 2, Sample: s})
		r.SetRow(0, raw)
		return fromRaster(r)
	}
	float := func(v float32) uint64 { return uint64(math.Float32bits(v)) }
	for nodata, m := range map[string]*Image{
		"255":        stored(raster.Uint(8), 255, 255, 254, 255, 255, 255),
		"#ff0080":    stored(raster.Uint(16), 65535, 0, 0, 65535, 0, 0x8080),
		"-32768":     stored(raster.Int(16), 0x8001, 0x8000),
		"4294967295": stored(raster.Uint(32), math.MaxUint32-1, math.MaxUint32),
		"-9999.9":    stored(raster.Real(32), float(-9999), float(-9999.9)),
		"-3.4e38":    stored(raster.Real(32), float(math.MaxFloat32), float(-math.MaxFloat32)),
		"nan":        stored(raster.Real(32), 0, 0, 0, 0, float(nan), 0),
	} {
		m.origin.metadata.Nodata = nodata
		m.findDeclaredVoids()
		if got, warnings := holesOf(t, Missing{Nodata: nodata}, m); !slices.Equal(got, []int{1}) || warnings != nil {
			t.Errorf("%s: got the holes %v and %q, want only the second pixel", nodata, got, warnings)
		}
		if _, warnings := holesOf(t, Missing{}, m); nodata != "nan" {
			rastertest.Warns(t, warnings, "declares "+nodata)
		}
	}
}

func TestOwnTransparency(t *testing.T) {
	m := FromImage(&image.NRGBA{Pix: []byte{9, 9, 9, 0, 9, 9, 9, 200, 0, 0, 0, 255}, Stride: 12, Rect: image.Rect(0, 0, 3, 1)})
	for s, want := range map[Missing][]int{{}: nil, {Transparent: true}: {0}, {Transparent: true, Nodata: "0"}: {2}} {
		if got, _ := holesOf(t, s, m); !slices.Equal(got, want) {
			t.Errorf("%+v: got %v, want %v", s, got, want)
		}
	}
	if _, _, err := (Missing{Transparent: true}).Mark(t.Context(), m); err != nil {
		t.Fatal(err)
	}
	rastertest.Near(t, m.Alpha, 255, 0, 255, 200, 255)
}

func TestDilateMatchesItsDefinition(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		w, h := rapid.IntRange(1, 9).Draw(t, "width"), rapid.IntRange(1, 9).Draw(t, "height")
		radius := rapid.OneOf(rapid.IntRange(0, 4), rapid.Just(math.MaxInt)).Draw(t, "radius")
		seeds, got := rapid.SliceOfN(rapid.IntRange(0, w*h-1), 0, 3).Draw(t, "holes"), make([]bool, w*h)
		for _, i := range seeds {
			got[i] = true
		}
		dilate(got, w, h, radius)
		for i := range got {
			if got[i] != slices.ContainsFunc(seeds, func(j int) bool { return max(i%w-j%w, j%w-i%w, i/w-j/w, j/w-i/w) <= radius }) {
				t.Fatalf("pixel %d is %v", i, got[i])
			}
		}
	})
}
