package lattice

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"chilasso/internal/clean/spectrum"
	"chilasso/internal/plane"
	"chilasso/internal/plane/fft"
	"chilasso/internal/sys/kernel"
	"chilasso/patches"
)

const (
	// binsPerPixel is the least fineness of a profile. Fewer leave steps in sharp dots and lines.
	binsPerPixel = 6
	// mostBins bounds a profile's side, and so its memory.
	mostBins = 512
	// slowestAlias is the frequency below which an aliased harmonic cannot be told from the picture.
	slowestAlias = 0.05
	// A coefficient is kept as far as its own power, or else that of its neighbours, exceeds so many times its noise.
	ownDoubt, sharedDoubt = 4, 1.5
)

// profile is the look of one cell of a lattice, as a function of the tone and for each component.
type profile struct {
	across, down  int // bins
	terms, planes int
	waves         []wave
	coefficients  []complex64 // of each wave, component and term
	table         []float32   // for each bin, component and term
	oneShape      bool
	ridge         float32
	plan          *fft.Plan
	indexOf       map[Harmonic]int
}

// wave is a harmonic that a profile may hold.
type wave struct {
	Harmonic
	doubt     float32 // the factor on its noise
	stiffness float32 // of its frequency; doubled if it is its own mirror image
}

// newProfile returns an empty profile with the harmonics up to a frequency, for a frame whose shorter side is given.
func newProfile(l Lattice, highest float64, side, terms, planes int) *profile {
	bins := func(f spectrum.Vec) int { return min(mostBins, max(32, 1<<bits.Len(uint(binsPerPixel/f.Length())))) }
	p := &profile{across: bins(l.A), down: 1, terms: terms, planes: planes, indexOf: map[Harmonic]int{}}
	if !l.Flat() {
		p.down = bins(l.B)
	}
	var all []Harmonic
	for m := range p.across / 4 {
		for n := -p.down / 4; n <= p.down/4; n++ {
			if h := (Harmonic{m, n}); (m > 0 || n > 0) && (l.At(h).Length() <= highest || m+max(n, -n) <= 2) {
				all = append(all, h)
			}
		}
	}
	slices.SortStableFunc(all, func(g, h Harmonic) int { return cmp.Compare(l.At(g).Length(), l.At(h).Length()) })
	// Harmonics that the pixels alias onto each other are one wave, and the lowest stands for them.
	taken := map[[2]int]bool{}
	place := func(f spectrum.Vec) [2]int {
		return [2]int{plane.Wrap(int(math.Round(f.X*float64(side))), side), plane.Wrap(int(math.Round(f.Y*float64(side))), side)}
	}
	for _, h := range all {
		f := l.At(h)
		if taken[place(f)] || f != f.Aliased() && f.Aliased().Length() < slowestAlias {
			continue
		}
		w := wave{h, 1, float32(spectrum.Stiffness(f))}
		if f.Times(2).Aliased().Length() < 1/float64(side) {
			w.stiffness *= 2
		}
		for i := range 9 {
			near := f.Plus(spectrum.Vec{X: float64(i%3 - 1), Y: float64(i/3 - 1)}.Times(1 / float64(side)))
			taken[place(near)], taken[place(near.Times(-1))] = true, true
		}
		p.indexOf[h], p.indexOf[Harmonic{-h.M, -h.N}] = len(p.waves), len(p.waves)
		p.waves = append(p.waves, w)
	}
	p.coefficients, p.table = make([]complex64, len(p.waves)*planes*terms), make([]float32, p.across*p.down*planes*terms)
	p.plan = fft.New(p.across, p.down)
	return p
}

// draw returns one component of the overlay, given each pixel's bin and terms. The
// bins may be moved across or down.
func (p *profile) draw(c int, bins []int32, terms kernel.Mat, width, dx, dy int) plane.Plane {
	out, stride := patches.NewPlane(width, len(bins)/width), p.planes*p.terms
	low, all := int32(p.across-1), int32(p.across*p.down-1)
	for i, bin := range bins {
		if dx != 0 || dy != 0 {
			bin = (bin&^low+int32(dy*p.across))&all | (bin+int32(dx))&low
		}
		at := terms.Data[i*p.terms:][:p.terms]
		entry := p.table[int(bin)*stride+c*p.terms:][:len(at)]
		var sum float32
		for k, v := range at {
			sum += v * entry[k]
		}
		out.Pix[i] = sum
	}
	return out
}

// improve moves the profile towards what the overlay leaves unexplained. That is given
// as the gathered gradients of each component under the weights, with the variance of each.
func (p *profile) improve(bins []int32, terms kernel.Mat, gain, weights plane.Plane, unexplained []plane.Plane, noise []float32) {
	stride := p.planes * p.terms
	clear(p.table)
	for c, e := range unexplained {
		for i, bin := range bins {
			at, v := terms.Data[i*p.terms:][:p.terms], e.Pix[i]*gain.Pix[i]
			entry := p.table[int(bin)*stride+c*p.terms:][:len(at)]
			for k, term := range at {
				entry[k] += v * term
			}
		}
	}
	slice, steps := patches.NewPlane(p.across, p.down), make([]complex64, len(p.coefficients))
	for k := range stride {
		for i := range slice.Pix {
			slice.Pix[i] = p.table[i*stride+k]
		}
		at := p.plan.Coefficients(slice)
		for i, w := range p.waves {
			steps[i*stride+k] = at(w.M, w.N)
		}
	}
	weights = plane.Product(weights, plane.Product(gain, gain))
	u := gramFactor(terms, weights, p.ridge)
	p.shrink(steps, u, termStiffness(terms, weights, u), noise)
	p.tabulate()
}

// doubt sets the waves' doubts from the spectrum of what is unexplained, between each and its neighbours on the same ray.
func (p *profile) doubt(l Lattice, power plane.Plane) {
	usual, step := plane.Mean(power.Pix)/4, 1/l.Period() // the mean stiffness is four
	for i, w := range p.waves {
		f, sum := l.At(w.Harmonic), float32(0)
		for _, away := range []float64{-0.7, -0.5, -0.3, 0.3, 0.5, 0.7} {
			g := f.Plus(f.Unit().Times(away * step))
			sum += spectrum.BinAt(power, g) / float32(spectrum.Stiffness(g)+1e-6) / 6
		}
		p.waves[i].doubt = max(1, sum/(usual+1e-30))
	}
}

// retreat moves the coefficients back to a share of the way from old ones.
func (p *profile) retreat(old []complex64, share float32) {
	for i, c := range old {
		p.coefficients[i] = c + complex(share, 0)*(p.coefficients[i]-c)
	}
	p.tabulate()
}

// tabulate sets the table from the coefficients.
func (p *profile) tabulate() {
	slice, stride := patches.NewPlane(p.across, p.down), p.planes*p.terms
	size := complex(float32(len(slice.Pix)), 0)
	for k := range stride {
		p.plan.Synthesize(slice, func(set func(x, y int, c complex64)) {
			for i, w := range p.waves {
				set(w.M, w.N, size*p.coefficients[i*stride+k])
			}
		})
		for i, v := range slice.Pix {
			p.table[i*stride+k] = v
		}
	}
}
