package preview

import (
	"bytes"
	"encoding/base64"
	"encoding/hex"
	"image"
	"image/jpeg"
	"image/png"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"chilasso/internal/format/raster"
)

func pictures() [][]byte {
	var a, b bytes.Buffer
	m := image.NewGray(image.Rect(0, 0, 16, 16))
	for i := range m.Pix {
		m.Pix[i] = byte(i * i * i >> 3)
	}
	_, _ = jpeg.Encode(&a, m, nil), png.Encode(&b, m)
	return [][]byte{a.Bytes(), b.Bytes()}
}

func TestOnlyThePicturesAreBlanked(t *testing.T) {
	const before, after = "set\xff\xd8\xff\xdbtings", "more\xff\xd9"
	for _, picture := range append(pictures(), append([]byte{2}, pictures()[0][1:]...)) {
		data := slices.Concat([]byte(before), picture, []byte(after))
		got, found := Blank(data)
		if !found || string(got) != before+string(make([]byte, len(picture)))+after || !bytes.Contains(data, picture) {
			t.Errorf("%.20q became %q", picture, got)
		}
	}
}

func TestPicturesAreFoundInEveryKindOfBlock(t *testing.T) {
	for _, picture := range pictures() {
		spelled := base64.StdEncoding.EncodeToString(picture)
		m := raster.Metadata{
			Tags: []raster.Tag{
				{ID: 1, Fields: []raster.Tag{{ID: tagMakerNote, Type: 7, Data: picture}}},
				{ID: 2, Type: typeASCII, Data: []byte("<a>" + spelled + "</a>")},
				{ID: 3, Fields: []raster.Tag{{ID: tagMakerNote, Type: 7, Data: bytes.Repeat([]byte{200, 9, 90, 204, 12, 91, 199, 7, 85}, 1600)}}},
			},
			Photoshop: picture, Chunks: []raster.Chunk{{Name: "prVw", Data: picture}, {Name: "keEp"}},
			Text: []raster.Text{{Value: spelled}, {Value: hex.EncodeToString(picture)}, {Value: "kept"}},
		}
		Scrub(&m)
		left := slices.Max(slices.Concat(m.Tags[0].Fields[0].Data, m.Photoshop))
		if left != 0 || len(m.Tags) != 2 || m.Tags[1].Text() != "<a></a>" || len(m.Chunks) != 1 || len(m.Text) != 1 || len(m.Lost) != 6 {
			t.Errorf("left are %.30v, and lost %s", m, strings.Join(m.Lost, "; "))
		}
	}
}

func TestSettingsAreNotTakenForPixels(t *testing.T) {
	cipher := make([]byte, 30_000)
	_, _ = rand.NewChaCha8([32]byte{}).Read(cipher)
	for _, note := range [][]byte{cipher, bytes.Repeat([]byte{0xff}, 30_000), bytes.Repeat([]byte{1, 0, 7, 0, 0, 0}, 5000)} {
		if holdsPixels(note) {
			t.Errorf("%.12q was", note)
		}
	}
}

func FuzzBlank(f *testing.F) {
	for _, picture := range pictures() {
		f.Add(picture)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if got, found := Blank(data); len(got) != len(data) || found == bytes.Equal(got, data) {
			t.Fatalf("%q became %q", data, got)
		}
	})
}
