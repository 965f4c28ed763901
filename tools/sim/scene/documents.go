package scene

import (
	"image"
	"math"
	"math/cmplx"

	"chilasso/internal/plane"
)

// Paper returns a blank sheet, white or tinted, and perhaps with fibres.
func Paper(d Dice, size image.Point) Picture {
	if d.Chance(0.3) {
		return Flat(size, Gray(1))
	}
	tone := d.Between(0.68, 0.98)
	warm := d.Between(-0.03, 0.12)
	p := Flat(size, Colour{float32(min(1, tone+warm/3)), float32(tone), float32(tone - warm)})
	fibres := plane.Combined(float32(d.Scale(0.002, 0.018)), Noise(d, size, d.Scale(0.6, 2.5)), float32(d.Scale(0.003, 0.035)), Noise(d, size, d.Scale(8, 80)))
	p.Map(func(_, i int, v float32) float32 { return v * (1 + fibres.Pix[i]) })
	return p
}

// InkColour returns the colour of a pen or of print.
func InkColour(d Dice) Colour {
	return Pick(d, Gray(0), Gray(d.Between(0, 0.25)), Gray(d.Between(0.1, 0.5)), Tinted(d, 0.25, 0.15), Colour{0.15, 0.15, float32(d.Between(0.4, 0.7))})
}

// page returns a sheet on which something is drawn.
func page(d Dice, size image.Point, draw func(k Ink, w, h float64)) Picture {
	k, p := NewInk(size), Paper(d, size)
	if d.Chance(0.6) {
		k.Turn = cmplx.Rect(1, d.Spread(0.012))
	}
	draw(k, float64(size.X), float64(size.Y))
	p.Paint(k.Plane, InkColour(d))
	return p
}

// Print is a page of text.
func Print(d Dice, size image.Point) Picture {
	return page(d, size, func(k Ink, _, _ float64) { k.Text(d, d.Scale(6, 60)) })
}

// Letter is handwriting on plain paper.
func Letter(d Dice, size image.Point) Picture {
	return page(d, size, func(k Ink, _, _ float64) { k.Notes(d, d.Between(0, 40), d.Scale(14, 110)) })
}

// Drawing is line art.
func Drawing(d Dice, size image.Point) Picture {
	return page(d, size, func(k Ink, w, _ float64) {
		k.Sketch(d)
		if centre, gap := Place(d, size), d.Scale(8, 70); d.Chance(0.2) {
			k.within(0, complex(w, float64(size.Y)), func(z complex128) float64 { return 1.5 - math.Abs(math.Remainder(cmplx.Abs(z-centre), gap)) })
		}
	})
}

// Table is a table or a form, whose rules belong to it.
func Table(d Dice, size image.Point) Picture {
	return page(d, size, func(k Ink, w, h float64) {
		em, t := d.Scale(6, 36), AnyTypeface(d)
		pitch, width, uneven := em*d.Between(1.2, 2.6), max(0.8, em*d.Scale(0.04, 0.12)), d.Chance(0.4)
		left, right, ruled, walls, filled := w*d.Between(-0.1, 0.15), w*d.Between(0.85, 1.1), Pick(d, 1, 1, 0.7, 0.2), d.Chance(0.7), d.Between(0.5, 1.3)
		var columns []float64
		for y := h * d.Between(-0.1, 0.2); y < h; {
			next := y + pitch
			if uneven {
				next = y + pitch*float64(d.Count(1, 3))
			}
			if columns == nil || uneven && d.Chance(0.5) {
				columns = columns[:0]
				for x := left; x < right-2*em; x += em * d.Scale(2.5, 14) {
					columns = append(columns, x)
				}
				columns = append(columns, right)
			}
			if d.Chance(ruled) {
				k.Line(complex(left, y), complex(right, y), width)
			}
			for i, x := range columns {
				if walls {
					k.Line(complex(x, y), complex(x, next), width)
				}
				if i+1 < len(columns) && d.Chance(filled) {
					k.Type(d, t, complex(x+0.4*em, y+pitch/2+0.35*em), (columns[i+1]-x-1.2*em)*d.Between(0.4, 1), em)
				}
			}
			y = next
		}
	})
}

// Score is printed music.
func Score(d Dice, size image.Point) Picture {
	return page(d, size, func(k Ink, w, h float64) {
		gap := d.Scale(4, 22)
		width, apart, left := max(0.8, gap*d.Between(0.08, 0.18)), gap*d.Between(8, 15), d.Between(-40, 40)
		for top := d.Between(-4, 6) * gap; top < h; top += apart {
			for line := range 5 {
				y := top + gap*float64(line)
				k.Line(complex(left, y), complex(w+20, y), width)
			}
			var last complex128
			for x := left; x < w; x += gap * d.Scale(1.8, 7) {
				if d.Chance(0.15) {
					k.Line(complex(x, top), complex(x, top+4*gap), 1.3*width)
					continue
				}
				head := complex(x, top+gap/2*float64(d.IntN(12)-2))
				tip := head + complex(0.6*gap, -3.3*gap)
				k.Line(head-complex(0.2*gap, -0.1*gap), head+complex(0.2*gap, -0.1*gap), 0.9*gap)
				if k.Line(head+complex(0.6*gap, 0), tip, width); cmplx.Abs(tip-last) < 4*gap {
					k.Line(last, tip, 0.45*gap)
				}
				last = tip
			}
		}
	})
}

// Barcode is a bar code or a matrix code on a label.
func Barcode(d Dice, size image.Point) Picture {
	return page(d, size, func(k Ink, w, h float64) {
		module, top, bottom, matrix := d.Scale(1.2, 7), h*d.Between(0.03, 0.3), h*d.Between(0.5, 0.9), d.Chance(0.25)
		for x, end := w*d.Between(0, 0.2), w*d.Between(0.7, 1); x < end; x += module * float64(d.Count(1, 4)) {
			wide := module * float64(d.Count(1, 4))
			for y := top; y < bottom; y += 3 * module {
				if !matrix || d.Chance(0.6) {
					k.Box(complex(x, y), complex(x+wide, y+3*module+1))
				}
			}
			x += wide
		}
		k.Type(d, AnyTypeface(d), complex(w/4, bottom+30), w/2, 22)
	})
}

// whole rounds a point to a pixel, as programs do when they draw.
func whole(z complex128) complex128 { return complex(math.Round(real(z)), math.Round(imag(z))) }

// Plot is a chart, whose axes and grid belong to it.
func Plot(d Dice, size image.Point) Picture {
	p, w, h := Flat(size, Gray(Pick(d, 1, 1, 1, 0.95, 0.1))), float64(size.X), float64(size.Y)
	layer := func(c Colour, draw func(k Ink)) {
		k := NewInk(size)
		draw(k)
		p.Paint(k.Plane, c)
	}
	em, t, panels := d.Scale(7, 16), AnyTypeface(d), float64(d.Count(1, 2))
	low, span := whole(complex(w*d.Between(0.04, 0.16), h*d.Between(0.03, 0.12))), whole(complex(w*d.Between(0.65, 0.82), h*d.Between(0.65, 0.8)/panels))
	across, down, grid, axes := d.Count(3, 20), d.Count(3, 14), NewInk(size), NewInk(size)
	for ; imag(low+span) < h; low += whole(complex(0, imag(span)*1.15)) {
		gridColour := Gray(d.Between(0.45, 0.92))
		if d.Chance(0.35) {
			layer(Tinted(d, 0.9, 0.03), func(k Ink) { k.Box(low, low+span) })
			gridColour = Gray(1)
		}
		axes.Outline(low, low+span, Pick(d, 0, 1, 1, 2.0))
		columns, rows := Pick(d, 0, 1, 1.0), Pick(d, 0, 1, 1, 1.0)
		for i := range across + 1 {
			at := whole(low + complex(real(span)*float64(i)/float64(across), 0))
			grid.Line(at, at+complex(0, imag(span)), columns)
			axes.Type(d, t, at+complex(-em/2, imag(span)+1.4*em), em, em)
		}
		for i := range down + 1 {
			at := whole(low + complex(0, imag(span)*float64(i)/float64(down)))
			grid.Line(at, at+complex(real(span), 0), rows)
			axes.Type(d, t, at+complex(-2.5*em, em/3), 1.5*em, em)
		}
		p.Paint(grid.Plane, gridColour)
		style, points := d.IntN(3), d.Count(6, 200)
		for range d.Count(1, 4) {
			layer(Tinted(d, 0.45, 0.3), func(k Ink) { k.series(d, low, span, style, points) })
		}
	}
	p.Paint(axes.Plane, Gray(d.Between(0, 0.4)))
	return p
}

// series draws data as a curve, as dots or as bars.
func (k Ink) series(d Dice, low, span complex128, style, points int) {
	value, jitter, width, step := d.Float64(), d.Scale(0.01, 0.2), d.Scale(1, 3), real(span)/float64(points)
	var last complex128
	for i := range points {
		value = math.Abs(math.Remainder(value+d.Spread(jitter), 2))
		at := low + complex(step*(float64(i)+0.5), imag(span)*value)
		switch {
		case style == 0 && i > 0:
			k.Line(last, at, width)
		case style == 1:
			k.Disc(at, 1.5*width)
		case style == 2:
			k.Box(at-complex(0.35*step, 0), complex(real(at)+0.35*step, imag(low+span)))
		}
		last = at
	}
}

// Screenshot is a program's window: panels, lists, icons and labels.
func (a *Album) Screenshot(d Dice, size image.Point) Picture {
	tone := Pick(d, 0.95, 1, 0.9, 0.15)
	p, t, em := Flat(size, Gray(tone)), AnyTypeface(d), d.Scale(9, 24)
	for range d.Count(1, 5) {
		low := whole(Place(d, size)*0.8 - 40 - 40i)
		high, panel, rules, text, icons := whole(low+Place(d, size)+90+60i), NewInk(size), NewInk(size), NewInk(size), NewInk(size)
		panel.Box(low, high)
		p.Paint(panel.Plane, Tinted(d, tone, 0.04))
		rules.Outline(low, high, 1)
		pitch, cell, ruled := math.Round(em*d.Between(1.3, 2.4)), math.Round(em*d.Scale(2, 30)), d.IntN(3)
		for y := imag(low); y+pitch < imag(high); y += pitch {
			if ruled == 2 && int(y/pitch)%2 == 0 {
				rules.Box(complex(real(low), y), complex(real(high), y+pitch))
			}
			for x := real(low); x < real(high)-2*em; x += cell {
				if ruled == 1 {
					rules.Outline(complex(x, y), complex(min(real(high), x+cell), y+pitch), 1)
				}
				if d.Chance(0.4) {
					icons.Box(complex(x+3, y+3), complex(x+3+em, y+3+em))
				}
				text.Type(d, t, complex(x+1.5*em, y+pitch/2+em/3), (min(cell, real(high)-x)-2*em)*d.Float64(), em)
			}
		}
		p.Paint(rules.Plane, Gray(tone+(0.5-tone)*d.Scale(0.1, 0.6)))
		p.Blend(icons.Plane, a.Photo(d, size, 0.5))
		p.Paint(text.Plane, Gray(1-tone))
	}
	return p
}
