package png

import (
	"bytes"
	"compress/zlib"
	"reflect"
	"testing"

	"chilasso/internal/format/ifd"
	"chilasso/internal/format/raster"
	"chilasso/internal/format/raster/rastertest"
)

var open = rastertest.Opener(Open)

// file returns one row of two pixels, after chunks that are given as a name followed by data.
func file(depth, colorType byte, row string, chunks ...string) []byte {
	out := bytes.NewBufferString(Magic)
	header := "IHDR\x00\x00\x00\x02\x00\x00\x00\x01" + string([]byte{depth, colorType, 0, 0, 0})
	for _, c := range append(append([]string{header}, chunks...), "IDAT"+deflate("\x00"+row), "IEND") {
		_, _ = chunkWriter{out, c[:4]}.Write([]byte(c[4:]))
	}
	return out.Bytes()
}

func deflate(s string) string {
	var out bytes.Buffer
	z := zlib.NewWriter(&out)
	_, _ = z.Write([]byte(s))
	_ = z.Close()
	return out.String()
}

var (
	keyed     = file(4, 0, "\x3f", "tRNS\x00\x03")
	paletted  = file(1, 3, "\x40", "PLTE\x33\x33\x33\xff\xff\xff", "tRNS\x00")
	annotated = file(8, 4, "\x33\x00\xff\xff", "gAMA\x00\x01\x86\xa0", "iCCPname\x00\x00"+deflate("profile"), "acTL\x00\x00\x00\x05\x00\x00\x00\x00",
		"pHYs\x00\x00\x03\xe8\x00\x00\x07\xd0\x01", "eXIf"+string(ifd.Marshal([]raster.Tag{ifd.NewTag(ifd.TagOrientation, ifd.Short, 6)}, false)))
)

func TestGrayStaysGrayAndSurvivesTransparency(t *testing.T) {
	for _, data := range [][]byte{keyed, paletted, annotated} {
		_, m := open.Read(t, data)
		rastertest.Near(t, m.Pix, 255, 0, 0x33, 255)
		rastertest.Near(t, m.Alpha, 1, 0, 0, 1)
		open.RefusesCuts(t, data, framing)
	}
}

func TestMetadata(t *testing.T) {
	f, m := open.Read(t, annotated)
	if f.Frames != 5 || f.Orientation != 6 {
		t.Errorf("got %d frames and orientation %d, want 5 and 6", f.Frames, f.Orientation)
	}
	var rewritten bytes.Buffer
	if err := Encode(&rewritten, raster.NewRows(t.Context(), m, m.Header)); err != nil {
		t.Fatal(err)
	}
	want := raster.Metadata{
		Resolution: raster.Resolution{X: 10, Y: 20, Unit: raster.Centimetre}, Profile: []byte("profile"),
		Color: []raster.Chunk{{Name: "gAMA", Data: []byte{0, 1, 0x86, 0xa0}}},
	}
	if f, _ = open.Read(t, rewritten.Bytes()); !reflect.DeepEqual(f.Metadata, want) {
		t.Errorf("got %v, want %v", f.Metadata, want)
	}
}

func FuzzOpen(f *testing.F) { open.Fuzz(f, keyed, paletted, annotated) }
