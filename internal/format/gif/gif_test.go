package gif

import (
	"bytes"
	"image"
	"image/color"
	stdgif "image/gif"
	"testing"

	"chilasso/internal/format/raster/rastertest"
)

var open = rastertest.Opener(Open)

// animation has two frames that cover the right two of three pixels; the last is a transparent 50.
func animation(t testing.TB) []byte {
	palette := color.Palette{color.NRGBA{200, 0, 0, 255}, color.RGBA{R: 50}}
	frame := &image.Paletted{Pix: []byte{0, 1}, Stride: 2, Rect: image.Rect(1, 0, 3, 1), Palette: palette}
	var file bytes.Buffer
	err := stdgif.EncodeAll(&file, &stdgif.GIF{Image: []*image.Paletted{frame, frame}, Delay: []int{0, 0}, Config: image.Config{Width: 3, Height: 1}})
	if err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func TestFirstFrameOnItsCanvas(t *testing.T) {
	f, m := open.Read(t, animation(t))
	if f.Frames != 2 {
		t.Errorf("counted %d frames, want 2", f.Frames)
	}
	rastertest.Near(t, m.Plane(0), 255, 0, 0, 200, 50)
	rastertest.Near(t, m.Alpha, 1, 0, 0, 1, 0)
}

func FuzzOpen(f *testing.F) { open.Fuzz(f, animation(f)) }
