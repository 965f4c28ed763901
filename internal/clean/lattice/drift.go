package lattice

import (
	"container/heap"
	"math"

	"chilasso/internal/clean/spectrum"
	"chilasso/internal/plane"
	"chilasso/internal/sys/kernel"
	"chilasso/patches"
)

// firstDrift returns for each cell how far a lattice has moved from its rigid place, in pixels along
// its first frequency and across it. It reads that from the phases of the two guides.
func firstDrift(l Lattice, sp *spectrum.Spectrum, cell int) (drift [2]plane.Plane) {
	along := l.A.Unit()
	f := l.At(l.Guides[0])
	first := followPhase(sp.Whitened[sp.Component(f)], f, cell, l.Period())
	if l.Flat() {
		plane.Scale(first.Pix, float32(1/f.Dot(along)))
		return [2]plane.Plane{first, plane.Like(first)}
	}
	g := l.At(l.Guides[1])
	second := followPhase(sp.Whitened[sp.Component(g)], g, cell, l.Period())
	a, b, c, d := f.Dot(along), f.Dot(along.Turned()), g.Dot(along), g.Dot(along.Turned())
	det := a*d - b*c
	return [2]plane.Plane{plane.Combined(float32(d/det), first, float32(-b/det), second), plane.Combined(float32(-c/det), first, float32(a/det), second)}
}

// followPhase returns for each cell the phase, in cycles, of the wave of a frequency. It
// averages over the distance at which half of the cells best foretell the others.
func followPhase(p plane.Plane, f spectrum.Vec, cell int, period float64) plane.Plane {
	re, im := demodulate(p, f, cell)
	var black [2]plane.Plane
	for i, part := range []plane.Plane{re, im} {
		black[i] = plane.Product(part, checkers(part))
	}
	sigma, best := 0.0, float32(math.Inf(-1))
	for try := max(1.3*period/float64(cell), 1); sigma == 0 || try < float64(max(re.Width, re.Height))/2; try *= 1.7 {
		x, y, colour := plane.Blur(black[0], try), plane.Blur(black[1], try), checkers(re)
		var agreement float32
		for i := range x.Pix {
			agreement += (1 - colour.Pix[i]) * (x.Pix[i]*re.Pix[i] + y.Pix[i]*im.Pix[i]) / (plane.Sqrt(x.Pix[i]*x.Pix[i]+y.Pix[i]*y.Pix[i]) + 1e-20)
		}
		if sigma > 0 && agreement < best {
			break
		}
		sigma, best = try, agreement
	}
	return unwrapped(plane.Blur(re, sigma), plane.Blur(im, sigma))
}

// checkers is one on the black squares of a board and zero on the white. The squares
// are two cells wide, so that neighbours share less of the picture.
func checkers(p plane.Plane) plane.Plane {
	out := plane.Like(p)
	for y := range out.Height {
		for x := range out.Width {
			plane.Row(out, y)[x] = float32((x/2 + y/2) % 2)
		}
	}
	return out
}

// demodulate returns the sum over each cell of p times exp(-2 pi i f.x).
func demodulate(p plane.Plane, f spectrum.Vec, cell int) (re, im plane.Plane) {
	cos, sin := make([]float32, p.Width), make([]float32, p.Width)
	for x := range cos {
		s, c := math.Sincos(2 * math.Pi * f.X * float64(x))
		cos[x], sin[x] = float32(c), float32(s)
	}
	re, im = plane.Like(p), plane.Like(p)
	wave := make([]float32, p.Width)
	for y := range p.Height {
		s, c := math.Sincos(2 * math.Pi * f.Y * float64(y))
		kernel.Combine(wave, float32(c), cos, float32(-s), sin)
		kernel.AddProduct(plane.Row(re, y), plane.Row(p, y), wave)
		kernel.Combine(wave, float32(-s), cos, float32(-c), sin)
		kernel.AddProduct(plane.Row(im, y), plane.Row(p, y), wave)
	}
	return plane.Pooled(re, cell, cell), plane.Pooled(im, cell, cell)
}

// unwrapped returns the angle of each cell in cycles, made continuous. It spreads
// from the strongest cell through strong ones first, so any tear lies where there is no wave.
func unwrapped(re, im plane.Plane) plane.Plane {
	phase, seen := patches.NewPlane(re.Width, re.Height), make([]bool, len(re.Pix))
	front, start := &frontier{strength: plane.Gradient{re, im}.Dot(plane.Gradient{re, im}).Pix}, 0
	for i, v := range front.strength {
		if phase.Pix[i] = float32(math.Atan2(float64(im.Pix[i]), float64(re.Pix[i])) / (2 * math.Pi)); v > front.strength[start] {
			start = i
		}
	}
	front.cells, seen[start] = []int{start}, true
	for front.Len() > 0 {
		i := heap.Pop(front).(int)
		for _, step := range [4][2]int{{1, 0}, {-1, 0}, {0, 1}, {0, -1}} {
			x, y := i%re.Width+step[0], i/re.Width+step[1]
			if next := y*re.Width + x; x >= 0 && x < re.Width && y >= 0 && y < re.Height && !seen[next] {
				phase.Pix[next] += float32(math.Round(float64(phase.Pix[i] - phase.Pix[next])))
				seen[next] = true
				heap.Push(front, next)
			}
		}
	}
	return phase
}

// frontier is a heap of cells, the strongest on top.
type frontier struct {
	cells    []int
	strength []float32
}

func (f *frontier) Len() int { return len(f.cells) }

func (f *frontier) Less(i, j int) bool { return f.strength[f.cells[i]] > f.strength[f.cells[j]] }

func (f *frontier) Swap(i, j int) { f.cells[i], f.cells[j] = f.cells[j], f.cells[i] }

func (f *frontier) Push(cell any) { f.cells = append(f.cells, cell.(int)) }

func (f *frontier) Pop() any {
	last := f.cells[len(f.cells)-1]
	f.cells = f.cells[:len(f.cells)-1]
	return last
}

// steadied returns noisy values, each with its weight, smoothed over the distance at
// which half of the cells best foretell the others. It looks from least cells up.
func steadied(values, weight plane.Plane, least float64) plane.Plane {
	twice := func(weight plane.Plane, sigma float64) plane.Plane { // the second round restores what the first flattened
		rough := plane.LocalMean(values, weight, sigma)
		kernel.Axpy(rough.Pix, 1, plane.LocalMean(plane.Minus(values, rough), weight, sigma).Pix)
		return rough
	}
	black := plane.Product(weight, checkers(weight))
	white := plane.Minus(weight, black)
	sigma, best := 0.0, float32(math.Inf(1))
	for try := least; sigma == 0 || try < float64(max(values.Width, values.Height))/2; try *= 1.7 {
		miss := plane.Minus(twice(black, try), values)
		loss := kernel.Dot(plane.Product(miss, miss).Pix, white.Pix)
		if sigma > 0 && loss > 1.1*best {
			break
		}
		sigma, best = try, min(best, loss)
	}
	return twice(weight, sigma)
}
