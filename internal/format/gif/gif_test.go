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

// still is a frame of 1x5 with the entries 0, 1, 2, 3 and 3, as the standard encoder writes it.
func still(t testing.TB) (head, frame string) {
	palette := color.Palette{color.Gray{10}, color.Gray{20}, color.Gray{30}, color.Gray{40}}
	var file bytes.Buffer
	if err := stdgif.Encode(&file, &image.Paletted{Pix: []byte{0, 1, 2, 3, 3}, Stride: 1, Rect: image.Rect(0, 0, 1, 5), Palette: palette}, nil); err != nil {
		t.Fatal(err)
	}
	const headSize = 13 + 4*3
	return file.String()[:headSize], file.String()[headSize:]
}

func TestSmallFaultsArePassedOver(t *testing.T) {
	head, frame := still(t)
	for name, file := range map[string]string{
		"no end":            head + frame[:len(frame)-2],
		"no screen":         head[:6] + "\x00\x00\x00\x00" + head[10:] + frame,
		"spare zero":        head + "\x00" + frame,
		"unknown extension": head + "\x21\x77\x01x\x00" + frame,
		"spare data":        head + frame[:len(frame)-2] + "\x03abc\x03abc\x00;",
	} {
		t.Run(name, func(t *testing.T) {
			_, m := open.Read(t, []byte(file))
			rastertest.Near(t, rastertest.Samples(m), 255, 0, 10, 20, 30, 40, 40)
		})
	}
	open.RefusesCuts(t, []byte(head+frame), 2)
}

func TestInterlacing(t *testing.T) {
	head, frame := still(t)
	_, m := open.Read(t, []byte(head+frame[:9]+"\x40"+frame[10:]))
	rastertest.Near(t, m.Pix, 255, 0, 10, 40, 30, 40, 20) // the rows come as 0, 4, 2, 1, 3
}

func FuzzOpen(f *testing.F) { open.Fuzz(f, animation(f)) }
