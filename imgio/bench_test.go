package imgio

import (
	"bytes"
	"io"
	"math"
	"math/rand/v2"
	"testing"
)

// scan returns a colour image of 2.4 megapixels with shading and grain.
func scan(d Depth) *Image {
	m, random := New(1900, 1264, 3), rand.New(rand.NewPCG(1, 1))
	for i := range m.Pix {
		x, y := float64(i%m.Width), float64(i/m.Width)
		m.Pix[i] = float32(0.5 + 0.3*math.Sin(x/50)*math.Cos(y/70) + 0.01*random.NormFloat64())
	}
	m.SetDepth(d)
	return m
}

func BenchmarkScan(b *testing.B) {
	for _, c := range []struct {
		name       string
		depth      Depth
		compressed bool
	}{
		{"8.tif", Uint8, false}, {"16.tif", Uint16, false}, {"float.tif", Float32, false},
		{"8-deflate.tif", Uint8, true}, {"16-deflate.tif", Uint16, true}, {"float-deflate.tif", Float32, true},
		{"8.png", Uint8, false}, {"16.png", Uint16, false}, {"8.jpg", Uint8, false},
	} {
		m := scan(c.depth)
		m.origin.storage.Compressed = c.compressed
		file, _ := encoded(b, c.name, m)
		measure := func(job string, work func() error) {
			b.Run(job+"/"+c.name, func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					if err := work(); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
		measure("read", func() error {
			_, _, err := Decode(b.Context(), bytes.NewReader(file), int64(len(file)), Limits{})
			return err
		})
		measure("write", func() error {
			_, err := Encode(b.Context(), io.Discard, c.name, m)
			return err
		})
	}
}
