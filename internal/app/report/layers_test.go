package report

import (
	"bytes"
	"encoding/base64"
	"html"
	"image"
	"image/png"
	"math"
	"regexp"
	"testing"

	"chilasso/imgio"
)

// embedded decodes the pictures of a page, in order.
func embedded(t *testing.T, p *Page) []image.Image {
	t.Helper()
	var pictures []image.Image
	for _, match := range regexp.MustCompile(`image/png;base64,([^"]+)`).FindAllStringSubmatch(p.body.String(), -1) {
		file, err := base64.StdEncoding.DecodeString(html.UnescapeString(match[1]))
		if err != nil {
			t.Fatal(err)
		}
		m, err := png.Decode(bytes.NewReader(file))
		if err != nil {
			t.Fatal(err)
		}
		pictures = append(pictures, m)
	}
	return pictures
}

func TestALargeImageShowsItsDamageAtFullSize(t *testing.T) {
	before := imgio.New(2000, 600, 1)
	before.Pix[len(before.Pix)-1] = float32(math.NaN())
	p := NewPage("")
	p.BeforeAfter(Layer{"before", before}, Layer{"after", before.Like()})
	pictures := embedded(t, p)
	if len(pictures) != 4 || pictures[0].Bounds().Dx() > sliderSide {
		t.Fatalf("there are %d pictures, the first of size %v", len(pictures), pictures[0].Bounds())
	}
	top := pictures[3] // before lies over after
	corner := top.Bounds().Max.Sub(image.Pt(1, 1))
	if r, g, _, _ := top.At(corner.X, corner.Y).RGBA(); r != 0xffff || g != 0 {
		t.Error("the detail does not show the missing corner in red")
	}
}

func TestActiveSetHasARowAnAtomAndAColumnAPatch(t *testing.T) {
	p := NewPage("")
	p.ActiveSet([]string{"a", "b"}, []int{1, 2}, []float32{
		1, 0, 0,
		0, 0, -1,
		0, 0, 0,
	})
	for band, want := range [][]byte{{128, 0, 0}, {0, 0, 0, 0, 128, 0}} {
		if got := embedded(t, p)[band].(*image.Paletted).Pix; !bytes.Equal(got, want) {
			t.Errorf("band %d is %v, want %v", band, got, want)
		}
	}
}
