package overlay

import (
	"container/heap"
	"math"

	"chilasso/internal/sys/kernel"
	"chilasso/patches"
)

// firstDrift returns for each cell how far a lattice has moved from its rigid place, in pixels along
// its first frequency and across it. It reads that from the phases of the two guides.
func firstDrift(l lattice, sp *spectrum, cell int) (drift [2]Plane) {
	along := l.a.unit()
	f := l.at(l.guides[0])
	first := followPhase(sp.whitened[sp.component(f)], f, cell, l.period())
	if l.flat() {
		scale(first.Pix, float32(1/f.dot(along)))
		return [2]Plane{first, like(first)}
	}
	g := l.at(l.guides[1])
	second := followPhase(sp.whitened[sp.component(g)], g, cell, l.period())
	a, b, c, d := f.dot(along), f.dot(along.turned()), g.dot(along), g.dot(along.turned())
	det := a*d - b*c
	return [2]Plane{combined(float32(d/det), first, float32(-b/det), second), combined(float32(-c/det), first, float32(a/det), second)}
}

// followPhase returns for each cell the phase, in cycles, of the wave of a frequency. It
// averages over the distance at which half of the cells best foretell the others.
func followPhase(p Plane, f vec, cell int, period float64) Plane {
	re, im := demodulate(p, f, cell)
	var black [2]Plane
	for i, part := range []Plane{re, im} {
		black[i] = product(part, checkers(part))
	}
	sigma, best := 0.0, float32(math.Inf(-1))
	for try := max(1.3*period/float64(cell), 1); sigma == 0 || try < float64(max(re.Width, re.Height))/2; try *= 1.7 {
		x, y, colour := smooth(black[0], try), smooth(black[1], try), checkers(re)
		var agreement float32
		for i := range x.Pix {
			agreement += (1 - colour.Pix[i]) * (x.Pix[i]*re.Pix[i] + y.Pix[i]*im.Pix[i]) / (sqrt(x.Pix[i]*x.Pix[i]+y.Pix[i]*y.Pix[i]) + 1e-20)
		}
		if sigma > 0 && agreement < best {
			break
		}
		sigma, best = try, agreement
	}
	return unwrapped(smooth(re, sigma), smooth(im, sigma))
}

// checkers is one on the black squares of a board and zero on the white. The squares
// are two cells wide, so that neighbours share less of the picture.
func checkers(p Plane) Plane {
	out := like(p)
	for y := range out.Height {
		for x := range out.Width {
			row(out, y)[x] = float32((x/2 + y/2) % 2)
		}
	}
	return out
}

// demodulate returns the sum over each cell of p times exp(-2 pi i f.x).
func demodulate(p Plane, f vec, cell int) (re, im Plane) {
	cos, sin := make([]float32, p.Width), make([]float32, p.Width)
	for x := range cos {
		s, c := math.Sincos(2 * math.Pi * f.x * float64(x))
		cos[x], sin[x] = float32(c), float32(s)
	}
	re, im = like(p), like(p)
	wave := make([]float32, p.Width)
	for y := range p.Height {
		s, c := math.Sincos(2 * math.Pi * f.y * float64(y))
		kernel.Combine(wave, float32(c), cos, float32(-s), sin)
		kernel.AddProduct(row(re, y), row(p, y), wave)
		kernel.Combine(wave, float32(-s), cos, float32(-c), sin)
		kernel.AddProduct(row(im, y), row(p, y), wave)
	}
	return pooled(re, cell, cell), pooled(im, cell, cell)
}

// unwrapped returns the angle of each cell in cycles, made continuous. It spreads
// from the strongest cell through strong ones first, so any tear lies where there is no wave.
func unwrapped(re, im Plane) Plane {
	phase, seen := patches.NewPlane(re.Width, re.Height), make([]bool, len(re.Pix))
	front, start := &frontier{strength: slopes{re, im}.dot(slopes{re, im}).Pix}, 0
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

func (f *frontier) Len() int           { return len(f.cells) }
func (f *frontier) Less(i, j int) bool { return f.strength[f.cells[i]] > f.strength[f.cells[j]] }
func (f *frontier) Swap(i, j int)      { f.cells[i], f.cells[j] = f.cells[j], f.cells[i] }
func (f *frontier) Push(cell any)      { f.cells = append(f.cells, cell.(int)) }
func (f *frontier) Pop() any {
	last := f.cells[len(f.cells)-1]
	f.cells = f.cells[:len(f.cells)-1]
	return last
}

// steadied returns noisy values, each with its weight, smoothed over the distance at
// which half of the cells best foretell the others. It looks from least cells up.
func steadied(values, weight Plane, least float64) Plane {
	twice := func(weight Plane, sigma float64) Plane { // the second round restores what the first flattened
		rough := localMean(values, weight, sigma)
		kernel.Axpy(rough.Pix, 1, localMean(minus(values, rough), weight, sigma).Pix)
		return rough
	}
	black := product(weight, checkers(weight))
	white := minus(weight, black)
	sigma, best := 0.0, float32(math.Inf(1))
	for try := least; sigma == 0 || try < float64(max(values.Width, values.Height))/2; try *= 1.7 {
		miss := minus(twice(black, try), values)
		loss := kernel.Dot(product(miss, miss).Pix, white.Pix)
		if sigma > 0 && loss > 1.1*best {
			break
		}
		sigma, best = try, min(best, loss)
	}
	return twice(weight, sigma)
}
