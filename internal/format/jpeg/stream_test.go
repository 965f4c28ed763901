package jpeg

import (
	"bytes"
	"image"
	"image/color"
	stdjpeg "image/jpeg"
	"math"
	"slices"
	"testing"
)

var streamSize = image.Pt(70, 45)

func wavyStream(t testing.TB, m interface {
	image.Image
	Set(x, y int, c color.Color)
},
) []byte {
	for y := range streamSize.Y {
		for x := range streamSize.X {
			m.Set(x, y, color.RGBA{uint8(128 + 90*math.Sin(float64(x*y)/40)), uint8(3 * x), uint8(5 * y), 255})
		}
	}
	var file bytes.Buffer
	if err := stdjpeg.Encode(&file, m, &stdjpeg.Options{Quality: 90}); err != nil {
		t.Fatal(err)
	}
	return slices.Concat(file.Next(2), appendSegment(nil, markerComment, []byte("secret")), file.Bytes())
}

func decoded(t *testing.T, data []byte, samples int) (*Stream, []byte) {
	t.Helper()
	s, err := NewStream(data, streamSize, samples, false)
	if err != nil {
		t.Fatal(err)
	}
	pix, err := s.Decode()
	if err != nil {
		t.Fatal(err)
	}
	return s, pix
}

func TestRecodeChangesOnlyTheBlocksThatDiffer(t *testing.T) {
	bounds, painted := image.Rectangle{Max: streamSize}, image.Rect(48, 32, 70, 45)
	for n, data := range map[int][]byte{1: wavyStream(t, image.NewGray(bounds)), 3: wavyStream(t, image.NewRGBA(bounds))} {
		s, before := decoded(t, data, n)
		after := slices.Clone(before)
		at := func(i int) image.Point { return image.Pt(i/n%streamSize.X, i/n/streamSize.X) }
		for i := range after {
			if at(i).In(painted) {
				after[i] = byte(60 + 50*(i%n))
			}
		}
		out, err := s.Recode(before, after)
		if err != nil || len(out) > len(data) || bytes.Contains(out, []byte("secret")) {
			t.Fatalf("%d bytes became %d, with %v", len(data), len(out), err)
		}
		if _, err := stdjpeg.Decode(bytes.NewReader(out)); err != nil {
			t.Fatal(err)
		}
		_, got := decoded(t, out, n)
		for i, v := range got { // chroma is interpolated a pixel across the edge
			if p := at(i); p.In(painted.Inset(1)) && math.Abs(float64(v)-float64(after[i])) > 2 || !p.In(painted.Inset(-1)) && v != before[i] {
				t.Fatalf("with %d samples, one at %v is %d, want %d", n, p, v, after[i])
			}
		}
	}
}

func TestWithoutNotesKeepsThePixels(t *testing.T) {
	data := wavyStream(t, image.NewGray(image.Rectangle{Max: streamSize}))
	_, want := decoded(t, data, 1)
	bare := WithoutNotes(data)
	if _, got := decoded(t, bare, 1); !bytes.Equal(got, want) || bytes.Contains(bare, []byte("secret")) {
		t.Error("the pixels changed, or the comment stayed")
	}
}

func TestHuffmanCodesStayShortEnough(t *testing.T) {
	var counts [256]int
	for i := range 30 {
		counts[i] = 1 << i
	}
	h := newHuffman(&counts)
	for symbol, c := range h.codes() {
		if (c.length > 0) != (symbol < 30) || c.length > 0 && c.bits >= 1<<c.length-1 {
			t.Errorf("symbol %d has the code %+v", symbol, c)
		}
	}
}

func FuzzRecode(f *testing.F) {
	f.Add(wavyStream(f, image.NewRGBA(image.Rectangle{Max: streamSize})))
	f.Fuzz(func(t *testing.T, data []byte) {
		WithoutNotes(data)
		s, err := NewStream(data, streamSize, 3, false)
		if err != nil {
			return
		}
		if before, err := s.Decode(); err == nil {
			if out, err := s.Recode(before, make([]byte, len(before))); err == nil {
				decoded(t, out, 3)
			}
		}
	})
}
