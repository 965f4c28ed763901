package imgio

import (
	"bytes"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"chilasso/internal/format/icc"
	"chilasso/internal/format/ifd"
	"chilasso/internal/format/raster"
	"chilasso/internal/format/raster/rastertest"
)

func blob(id uint16, data string) raster.Tag {
	return raster.Tag{ID: id, Type: ifd.Undefined, Data: []byte(data)}
}

func folder(id uint16, fields ...raster.Tag) raster.Tag { return raster.Tag{ID: id, Fields: fields} }

const caption = "\x1c\x02\x78\x00\x07Caption"

// archived is a scan that lies on its side, with every kind of description.
var archived = tiffOf(sheet{u8, 3, 2, []float64{1, 2, 3, 4, 5, 6}, []raster.Tag{
	short(ifd.TagOrientation, 6), ifd.NewText(33432, "Town Archive"), blob(ifd.TagIPTC, caption),
	blob(ifd.TagXMP, `<x tiff:Orientation="6"><dc:title>Mill</dc:title><xmp:Thumbnails>old</xmp:Thumbnails></x>`),
	blob(ifd.TagPhotoshop, "8BIM\x04\x0c\x00\x00\x00\x00\x00\x04jpeg8BIM\x04\x0b\x00\x00\x00\x00\x00\x03url\x00"),
	folder(ifd.TagExif, ifd.NewText(0x9003, "2001:02:03 04:05:06"), short(0xa002, 2), short(0xa003, 1)),
	folder(34853, ifd.NewTag(2, ifd.Rational, 52, 1, 30, 1, 0, 1)),
}})

func describedFiles(t testing.TB) [][]byte {
	png, _ := converted(t, archived, "a.png")
	jpeg, _ := converted(t, archived, "a.jpg")
	return [][]byte{archived, withChunk(withChunk(png, "tEXt", "Author\x00Ann"), "gAMA", "\x00\x01\x86\xa0"), jpeg}
}

func metadataOf(t testing.TB, file []byte) *raster.Metadata {
	t.Helper()
	return &imageOf(t, opened(t, file), 0).origin.metadata
}

func TestDescriptionsCrossFormats(t *testing.T) {
	for _, file := range describedFiles(t) {
		for _, name := range []string{"a.tif", "a.png", "a.jpg"} {
			out, warnings := converted(t, file, name)
			m := metadataOf(t, out)
			exif := raster.FindTag(m.Tags, ifd.TagExif).Fields
			contains(t, raster.FindTag(m.Tags, 33432).Text()+raster.FindTag(exif, 0x9003).Text(), "Town Archive", "2001:02:03")
			contains(t, m.XMP, "Mill", `Orientation="1"`, "!Thumbnails")
			contains(t, m.Photoshop, "url", "!jpeg")
			contains(t, strings.Join(warnings, "\n"), "!EXIF", "!XMP", "!Photoshop")
			latitude := raster.FindTag(raster.FindTag(m.Tags, 34853).Fields, 2).Data
			if string(m.IPTC) != caption || len(latitude) != 24 || latitude[0] != 52 || raster.FindTag(exif, 0xa002).Data[0] != 1 {
				t.Errorf("%s has the IPTC %q, the latitude %v and the EXIF %v", name, m.IPTC, latitude, exif)
			}
			if h := opened(t, out).Header(0); h.Width != 1 || h.Height != 2 {
				t.Errorf("%s is not upright", name)
			}
		}
	}
}

func TestWhatIsLostIsNamed(t *testing.T) {
	png := withChunk(withChunk(describedFiles(t)[1], "tEXt", "Shelf\x00B 12"), "prVT", "private")
	_, warnings := converted(t, png, "a.npy")
	contains(t, strings.Join(warnings, "\n"), "EXIF", "XMP", "IPTC", "Photoshop", "Shelf", "prVT", "profile")
	out, warnings := converted(t, png, "a.tif")
	contains(t, strings.Join(warnings, "\n")+textOf(t, out, 315), "Shelf", "!Author", "Ann")
	out, _ = converted(t, png, "a.jpg")
	contains(t, out, "Shelf: B 12")
	_, warnings = converted(t, tiffOf(gray(u8, []float64{1}, blob(34412, "offsets"), ifd.NewText(34682, "[Beam]"))), "a.tif")
	contains(t, strings.Join(warnings, "\n"), "LSM", "!34682")
}

func TestBlocksTooLargeForJPEG(t *testing.T) {
	long := strings.Repeat("x", 70_000)
	out, warnings := converted(t, tiffOf(gray(u8, []float64{1},
		blob(ifd.TagXMP, long), description(long), ifd.NewText(315, "Ann"), folder(ifd.TagExif, blob(0x927c, long)))), "a.jpg")
	contains(t, strings.Join(warnings, "\n"), "XMP", "maker note", "EXIF")
	contains(t, raster.FindTag(metadataOf(t, out).Tags, 315).Text(), "Ann")
}

func TestStripLeavesNoDescription(t *testing.T) {
	for _, file := range append(describedFiles(t), scaledMap, hyperstack) {
		for _, name := range []string{"a.tif", "a.png", "a.jpg"} {
			out, _ := converted(t, file, name, (*Image).Strip)
			contains(t, out, "!Archive", "!Mill", "!Caption", "!Raw profile", "!2001", "!Ann", "!gAMA", "!GDAL", "!ImageJ")
			if m := metadataOf(t, out); m.Tags != nil || m.Geo != nil || m.Profile != nil {
				t.Errorf("%s has %+v", name, m)
			}
		}
	}
	_, warnings := converted(t, describedFiles(t)[1], "a.png", (*Image).Strip)
	rastertest.Warns(t, warnings, "colours may look different")
}

func TestMeaningOfColour(t *testing.T) {
	rgb := func(tags ...raster.Tag) []byte { return tiffOf(sheet{u8, 3, 2, []float64{1, 2, 3}, tags}) }
	png, _ := converted(t, rgb(), "a.png")
	optionFile := rgb(folder(ifd.TagExif, short(0xa001, 0xffff), folder(40965, ifd.NewText(1, "R03"))))
	if out, _ := converted(t, optionFile, "a.png"); !bytes.Equal(metadataOf(t, out).Profile, icc.AdobeRGB.Profile(3)) {
		t.Error("the PNG has no Adobe RGB profile")
	}
	linear, _ := converted(t, withChunk(png, "gAMA", "\x00\x01\x86\xa0"), "a.tif")
	contains(t, metadataOf(t, linear).Profile, "curv\x00\x00\x00\x00\x00\x00\x00\x01\x01\x00")
	if usual, warnings := converted(t, withChunk(png, "gAMA", "\x00\x00\xb1\x8f"), "a.tif"); metadataOf(t, usual).Profile != nil || warnings != nil {
		t.Errorf("a gamma of 2.2 gave a profile, or the warnings %q", warnings)
	}
	_, warnings := converted(t, withChunk(png, "cICP", "\x09\x10\x00\x01"), "a.tif")
	rastertest.Warns(t, warnings, "colour space")
}

var omeStack = tiffOf(gray(u16, []float64{1}, description(`<?xml version="1.0"?><OME UUID="urn:uuid:1"><Image>`+
	`<Pixels DimensionOrder="XYZCT" Type="uint16" SignificantBits="12" BigEndian="true" SizeZ="2" SizeC="2" PhysicalSizeX="254" PhysicalSizeXUnit="nm">`+
	`<TiffData IFD="0"><UUID FileName="in.ome.tif">urn:uuid:1</UUID></TiffData></Pixels></Image></OME>`)),
	gray(u16, []float64{2}), gray(u16, []float64{3}), gray(u16, []float64{4}))

func TestOMEDescribesTheOutput(t *testing.T) {
	out, _ := converted(t, omeStack, "a.tif", depth(Float32))
	contains(t, textOf(t, out, ifd.TagDescription), `Type="float"`, `BigEndian="false"`, `SizeZ="2"`, `PhysicalSizeX="254"`, "!Significant", "!in.ome.tif", "!uuid")
	if s := opened(t, out); s.Channel(1) != 0 || s.Channel(2) != 1 {
		t.Errorf("pages 1 and 2 are in the channels %d and %d", s.Channel(1), s.Channel(2))
	}
}

func TestOMEForgetsItsThumbnail(t *testing.T) {
	for first, want := range map[string]string{`IFD="0"`: `"slice"`, `IFD="0" PlaneCount="2"`: "!<OME"} {
		out, _ := converted(t, tiffOf(gray(u8, []float64{1}, description(`<OME><Image Name="slice"><TiffData `+first+`/></Image>`+
			`<Image Name="thumbnail"><TiffData IFD="1"/></Image></OME>`)), gray(u8, []float64{2}, short(254, 1))), "a.tif")
		contains(t, textOf(t, out, ifd.TagDescription), want, "!thumbnail")
	}
}

func TestCalibrationBecomesResolution(t *testing.T) {
	for want, file := range map[float64][]byte{100_000: omeStack, 101_600: hyperstack} {
		out, warnings := converted(t, file, "a.png")
		if rastertest.Warns(t, warnings, "description"); math.Abs(imageOf(t, opened(t, out), 0).DPI()-want) > 0.1 {
			t.Errorf("the PNG does not have %v dpi", want)
		}
	}
}

func TestWorldFiles(t *testing.T) {
	input := saved(t, "map.tif", tiffOf(gray(u8, []float64{1, 2}, short(ifd.TagOrientation, 2))))
	beside := func(name string) string { return filepath.Join(filepath.Dir(input), name) }
	for name, text := range map[string]string{"map.TFW": "\ufeff-10\r\n0\r\n0\r\n-10\r\n515,0\r\n895\r\n", "map.prj": "PROJCS"} {
		if err := os.WriteFile(beside(name), []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	m, _, err := Read(t.Context(), input, Limits{})
	if err != nil {
		t.Fatal(err)
	}
	warnings, err := Write(t.Context(), beside("out.png"), m)
	world, _ := os.ReadFile(beside("out.pgw"))
	projection, _ := os.ReadFile(beside("out.prj"))
	if err != nil || warnings != nil || string(world) != "10\n0\n0\n-10\n505\n895\n" || string(projection) != "PROJCS" {
		t.Errorf("got %q and %q, with %q and %v", world, projection, warnings, err)
	}
	if files := m.Sidecars(beside("map.png")); len(files) != 1 {
		t.Errorf("got %q; the .prj is the input's own", files)
	}
	_, warnings = encoded(t, "a.png", m)
	rastertest.Warns(t, warnings, "world file")
	if out, _ := encoded(t, "a.tif", m); !slices.Equal(directoryOf(t, out).Bytes(tiePoint.ID), tiePoint.Data) {
		t.Errorf("the TIFF's tie point is %v", directoryOf(t, out).Floats(tiePoint.ID, 6))
	}
}
