package png

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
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

// spoiled returns a file with a wrong checksum on the chunk that ends in some bytes.
func spoiled(file []byte, end string) []byte {
	file = bytes.Clone(file)
	file[bytes.Index(file, []byte(end))+len(end)] ^= 1
	return file
}

func TestSmallFaultsArePassedOver(t *testing.T) {
	plain := file(8, 0, "\x33\xff")
	for name, c := range map[string]struct {
		file    []byte
		warning string
	}{
		"checksum of a text":    {spoiled(file(8, 0, "\x33\xff", "tEXtTitle\x00Mill"), "Mill"), "tEXt"},
		"checksum of a profile": {spoiled(annotated, deflate("profile")), "iCCP"},
		"checksum of the end":   {spoiled(plain, "IEND"), ""},
		"no end":                {plain[:len(plain)-framing], "end marker"},
		"spare pixels":          {file(8, 0, "\x33\xff\x00\x01\x02"), "more pixel data"},
		"long palette":          {file(1, 3, "\x40", "PLTE\x33\x33\x33\xff\xff\xff\x01\x02\x03"), ""},
		"broken text":           {file(8, 0, "\x33\xff", "zTXtTitle\x00\x00junk"), "text"},
	} {
		t.Run(name, func(t *testing.T) {
			f, m := open.Read(t, c.file)
			rastertest.Near(t, m.Pix, 255, 0, 0x33, 255)
			if rastertest.Warns(t, f.Warnings, c.warning); f.Text != nil || f.Profile != nil {
				t.Errorf("the damaged chunk was used: %v", f.Metadata)
			}
		})
	}
	open.Refuses(t, spoiled(plain, deflate("\x00\x33\xff")), raster.ErrMalformed, "checksum")
	open.Refuses(t, spoiled(paletted, "\x33\xff\xff\xff"), raster.ErrMalformed, "PLTE")
}

var worded = file(8, 0, "\x33\xff", "tEXtAuthor\x00Zo\xeb", "zTXtShelf\x00\x00"+deflate("B 12"), "iTXtTitle\x00\x01\x00de\x00Titel\x00"+deflate("Mühle"),
	"tEXtRaw profile type xmp\x00\nxmp\n 4\n3c78\n2f3e\n", "oFFs123456789")

func TestTextsComeBack(t *testing.T) {
	_, m := open.Read(t, worded)
	var rewritten bytes.Buffer
	if err := Encode(&rewritten, raster.NewRows(t.Context(), m, m.Header)); err != nil {
		t.Fatal(err)
	}
	want := raster.Metadata{
		Text: []raster.Text{{Key: "Author", Value: "Zoë"}, {Key: "Shelf", Value: "B 12"}, {Key: "Title", Value: "Mühle", Language: "de", Translated: "Titel"}},
		XMP:  []byte("<x/>"), Chunks: []raster.Chunk{{Name: "oFFs", Data: []byte("123456789")}},
	}
	if f, _ := open.Read(t, rewritten.Bytes()); !reflect.DeepEqual(f.Metadata, want) {
		t.Errorf("got %v, want %v", f.Metadata, want)
	}
}

func FuzzOpen(f *testing.F) { open.Fuzz(f, keyed, paletted, annotated, worded) }

// FuzzChunk gets past the checksums, which stop nearly all that FuzzOpen tries.
func FuzzChunk(f *testing.F) {
	for _, source := range [][]byte{keyed, paletted, annotated, worded} {
		for rest := source[len(Magic):]; len(rest) > 0; {
			n := binary.BigEndian.Uint32(rest)
			f.Add(string(rest[4:chunkStart+n]), source[25])
			rest = rest[framing+n:]
		}
	}
	f.Fuzz(func(t *testing.T, chunk string, colorType byte) {
		m := open.Check(t, file(8, colorType%8, "\x00\x00\x00\x00\x00\x00\x00\x00", chunk+"    "[min(4, len(chunk)):]))
		if m == nil {
			return
		}
		var rewritten bytes.Buffer
		if err := Encode(&rewritten, raster.NewRows(t.Context(), m, m.Header)); err != nil {
			t.Fatal(err)
		}
		Profile(m.Color, m.Channels)
		open.Read(t, rewritten.Bytes())
	})
}
