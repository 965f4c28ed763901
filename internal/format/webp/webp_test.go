package webp

import (
	"encoding/binary"
	"image"
	"testing"

	"chilasso/internal/format/raster"
	"chilasso/internal/format/raster/rastertest"
)

var open = rastertest.Opener(Open)

func chunk(name, data string) string {
	return string(binary.LittleEndian.AppendUint32([]byte(name), uint32(len(data)))) + data + "\x00"[:len(data)%2]
}

// pixel returns a lossless image of one pixel, whose prefix codes have one symbol each.
func pixel(red, green, blue, alpha int) string {
	data, at := make([]byte, 13), 0
	put := func(v, bits int) {
		for i := range bits {
			data[at/8] |= byte(v>>i&1) << (at % 8)
			at++
		}
	}
	put(0x2f, 8)
	put(1<<28, 35) // 1x1 with alpha; no transform, cache or tiling
	for _, symbol := range []int{green, red, blue, alpha, 0} {
		put(symbol<<3|0b101, 11)
	}
	return chunk("VP8L", string(data))
}

var (
	single   = []byte(chunk("RIFF", "WEBP"+pixel(10, 20, 30, 0)))
	animated = []byte(chunk("RIFF", "WEBP"+chunk("VP8X", "\x22\x00\x00\x00\x02\x00\x00\x00\x00\x00")+chunk("ICCP", "abc")+
		chunk("ANMF", "\x01"+string(make([]byte, 15))+pixel(10, 20, 30, 255))+chunk("ANMF", string(make([]byte, 16))+pixel(1, 2, 3, 4))))
	// lossy is a 1x1 key frame whose partitions are all zeros, with raw alpha.
	lossy = []byte(chunk("RIFF", "WEBP"+chunk("VP8X", "\x10"+string(make([]byte, 9)))+chunk("ALPH", "\x00\x07")+
		chunk("VP8 ", "\x10\x04\x00\x9d\x01\x2a\x01\x00\x01\x00"+string(make([]byte, 48)))))
)

func TestStill(t *testing.T) {
	_, m := open.Read(t, single)
	rastertest.Near(t, append(m.Pix, m.Alpha...), 255, 0, 10, 20, 30, 0)
	open.RefusesCuts(t, single, 0)
	_, m = open.Read(t, lossy)
	rastertest.Near(t, m.Alpha, 255, 0, 7)
}

func TestFirstFrameOnItsCanvas(t *testing.T) {
	f, m := open.Read(t, animated)
	if f.Frames != 2 || string(f.Profile) != "abc" {
		t.Errorf("got %d frames and the profile %q", f.Frames, f.Profile)
	}
	rastertest.Near(t, m.Plane(1), 255, 0, 0, 0, 20)
	rastertest.Near(t, m.Alpha, 1, 0, 0, 0, 1)
}

func TestLossyLevels(t *testing.T) {
	src := image.NewNYCbCrA(image.Rect(0, 0, 3, 1), image.YCbCrSubsampleRatio444)
	src.Y, src.Cb, src.Cr = []byte{16, 235, 81}, []byte{128, 128, 90}, []byte{128, 128, 240} // black, white and red in BT.601
	m := raster.New(raster.Header{Width: 3, Height: 1, Channels: 3, Sample: raster.Uint(8)})
	(&picture{size: image.Pt(3, 1)}).drawLossy(m, src)
	rastertest.Near(t, m.Pix, 255, 1, 0, 255, 255, 0, 255, 0, 0, 255, 0)
}

func FuzzOpen(f *testing.F) { open.Fuzz(f, single, animated, lossy) }
