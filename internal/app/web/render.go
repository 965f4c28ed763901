package web

import (
	"image"
	"image/color"
	"math"
	"math/bits"

	"chilasso/imgio"
	"chilasso/internal/app/report"
	"chilasso/internal/plane"
)

// markColours are those of the command's report, each lying over those before it.
var markColours = []struct {
	fates  fate
	colour color.NRGBA
}{
	{toLift, color.NRGBA{0, 140, 255, 255}},
	{left | leftTranslucent, color.NRGBA{255, 215, 0, 255}},
	{toFill, color.NRGBA{255, 0, 0, 255}},
}

// hatch is the paint of protection. Its lines tell it from marks whatever colours one sees.
func hatch(x, y int) color.NRGBA {
	if (x+y)%8 < 2 {
		return color.NRGBA{0, 200, 130, 255}
	}
	return color.NRGBA{0, 200, 130, 80}
}

// render shows m, one pixel for each square of shrink pixels a side, a power of two. Where m is
// missing or transparent, a chequerboard shows. alpha may be nil.
func render(m *imgio.Image, alpha []float32, tone report.Tone, shrink int) *image.NRGBA {
	view := image.NewNRGBA(shrunk(m.Width, m.Height, shrink))
	shift := bits.TrailingZeros(uint(shrink))
	sums, scale := make([]float32, view.Rect.Dx()), 1/(tone.White-tone.Black)
	for top := 0; top < m.Height; top += shrink {
		bottom, out := min(top+shrink, m.Height), view.Pix[top/shrink*view.Stride:]
		for c := range 3 {
			clear(sums)
			for y := top; y < bottom; y++ {
				for x, v := range m.Plane(c % m.Channels)[y*m.Width : (y+1)*m.Width] {
					v = (v - tone.Black) * scale
					if plane.Missing(v) {
						v = chequer(x/shrink, y/shrink)
					} else if alpha != nil {
						v += (1 - alpha[y*m.Width+x]) * (chequer(x/shrink, y/shrink) - v)
					}
					sums[x>>shift] += v
				}
			}
			for x, sum := range sums {
				mean := sum / float32((bottom-top)*min(shrink, m.Width-x*shrink))
				out[4*x+c], out[4*x+3] = uint8(min(max(mean, 0), 1)*math.MaxUint8+0.5), math.MaxUint8
			}
		}
	}
	return view
}

func chequer(x, y int) float32 {
	const side, dark, light = 8, 0.6, 0.75
	if (x/side+y/side)%2 == 0 {
		return dark
	}
	return light
}

func shrunk(width, height, shrink int) image.Rectangle {
	return image.Rect(0, 0, (width+shrink-1)/shrink, (height+shrink-1)/shrink)
}

// renderMask paints the squares of a view that hold any marked pixel. A nil view is transparent, and stays nil if none is marked.
func renderMask(view *image.NRGBA, mask []bool, width, shrink int, colour func(x, y int) color.NRGBA) *image.NRGBA {
	for i, marked := range mask {
		if !marked {
			continue
		}
		if view == nil {
			view = image.NewNRGBA(shrunk(width, len(mask)/width, shrink))
		}
		x, y := i%width/shrink, i/width/shrink
		view.SetNRGBA(x, y, colour(x, y))
	}
	return view
}
