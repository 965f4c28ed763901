package overlays

import (
	"image"
	"math"
	"math/cmplx"

	"chilasso/tools/sim/scene"
)

// ruledPage returns notebook or graph paper with something written or drawn on it.
func ruledPage(d scene.Dice, size image.Point) scene.Picture {
	pitch, first := d.Scale(8, min(120, float64(size.Y)/2)), d.Between(0, 60)
	lines, writing := scene.NewInk(size), scene.NewInk(size)
	lines.Turn = cmplx.Rect(1, scene.Pick(d, 0, d.Spread(0.01), d.Spread(0.04)))
	writing.Turn = lines.Turn
	rows := rule(d, lines, pitch, first)
	switch d.IntN(8) {
	case 0:
		writing.Sketch(d)
	case 1:
		trace(d, writing, pitch)
	case 2:
		for t, y := scene.AnyTypeface(d), first; y < float64(size.Y); y += rows {
			writing.Type(d, t, complex(d.Between(0, 30), y-1), float64(size.X)*d.Between(0.6, 1.3), min(50, 0.72*rows))
		}
	default:
		writing.Notes(d, first, rows)
	}
	p := scene.Paper(d, size)
	takes := scene.Pick(d, scene.Gray(1), scene.Gray(1), scene.Colour{1, 0.6, 0.25}, scene.Colour{0.35, 1, 0.85}, scene.Tinted(d, 0.7, 0.25))
	strength, fade, uneven := float32(scene.Pick(d, d.Scale(0.06, 0.4), d.Scale(0.15, 1))), scene.Noise(d, size, d.Scale(3, 80)), float32(d.Scale(0.02, 0.3))
	p.Map(func(c, i int, v float32) float32 {
		return v * (1 - scene.Clamp(strength*takes[c]*lines.Pix[i]*(1+uneven*fade.Pix[i])))
	})
	p.Paint(writing.Plane, scene.InkColour(d))
	return p
}

// rule draws lines, squares, or either in two weights, and returns the distance between the lines that are written on.
func rule(d scene.Dice, k scene.Ink, pitch, first float64) (rows float64) {
	width, style, stray := max(0.7, min(4, pitch*d.Scale(0.02, 0.09))), d.IntN(10), scene.Pick(d, 0, 0, d.Scale(0.2, 1.5))
	const beyond = 80
	w, h := float64(k.Width)+beyond, float64(k.Height)+beyond
	family := func(along complex128, step, width float64) {
		for at := first - step*math.Ceil(2*beyond/step); at < max(w, h); at += step {
			across := complex(imag(along), real(along)) * complex(at+d.Spread(stray), 0)
			k.Line(across-beyond*along, across+complex(max(w, h), 0)*along, width)
		}
	}
	family(1, pitch, width)
	switch parts := float64(scene.Pick(d, 4, 5, 5)); {
	case style < 2:
		family(1i, pitch, width)
		return pitch * float64(max(d.Count(1, 2), int(30/pitch)))
	case style < 4 && pitch > 3.5*parts:
		family(1, pitch/parts, width*d.Between(0.3, 0.8))
		if family(1i, pitch, width); d.Chance(0.7) {
			family(1i, pitch/parts, width*d.Between(0.3, 0.7))
		}
	case style < 6: // a margin
		x := d.Between(0.05, 0.3) * w
		k.Line(complex(x, -beyond), complex(x, h), 1.3*width)
	}
	return pitch
}

// trace draws the curves of a chart recorder.
func trace(d scene.Dice, k scene.Ink, pitch float64) {
	beat, width := d.Between(1.5, 5)*pitch, d.Scale(0.9, 2.2)
	for y := d.Between(0, 3*pitch); y < float64(k.Height); y += pitch * d.Between(3, 7) {
		last, height := complex(0, y), pitch*d.Spread(1.2)
		for x := 0.0; x < float64(k.Width); x += 2 {
			phase := math.Remainder(x, beat) / beat
			next := complex(x, y+d.Spread(0.4)+height*(math.Exp(-phase*phase*1500)+0.08*math.Sin(4*math.Pi*phase)))
			k.Line(last, next, width)
			last = next
		}
	}
}
