package overlay

import (
	"context"
	"math"

	"chilasso/internal/kernel"
)

// evidence is what a trial fit shows of a lattice.
type evidence struct {
	// coverage is the share of the window that became as much smoother as it would if the lattice lay on it.
	coverage float64
	// plain is the share of the window in which the lattice is most of the roughness.
	plain float64
	// widespread is the share of the scan's windows that show it.
	widespread float64
	// amplitude is the layer's typical root mean square where it lies.
	amplitude float64
	// dots is the share of its energy in the lowest harmonics: high for dots and waves, low for thin lines.
	dots float64
	// fading is its strength at the lightest and darkest tones over that in between.
	fading float64
	// wander is how far the lattice strays from a smooth course, in periods.
	wander float64
	// left is the share of the plainest parts' roughness that the fit leaves.
	left float64
	// skirt is how much more of that lies near the lattice's frequencies than in other directions.
	skirt float64
}

// weigh fits a lattice to the component that shows it best. It also returns the sheet without it.
func weigh(ctx context.Context, s *sheet, sp *spectrum, l lattice) (e evidence, rest *sheet, err error) {
	c := sp.component(l.at(l.guides[0]))
	one, own := s.with(s.y[c:c+1]), *sp
	own.whitened, own.ratios = sp.whitened[c:c+1], sp.ratios[c:c+1]
	fitted, picture, err := fitPeriodic(ctx, one, &own, []lattice{l}, trial, 2)
	if err != nil {
		return e, nil, err
	}
	p := fitted[0]
	e.measureCoverage(one, picture, p)
	e.dots, e.wander = p.lowShare(), p.wander()
	e.fading = fading(p.layer[0], smooth(picture.y[0], l.period()/2))
	e.skirt = skirt(picture, l)
	rest = s.with(append([]plane{}, s.y...))
	rest.y[c] = picture.y[0]
	return e, rest, nil
}

func (e *evidence) measureCoverage(before, after *sheet, p *periodic) {
	const floor = 4 * quietest * quietest
	sigma, block := max(2, p.period()/3), int(max(24, 2*p.period()))
	rough0, _ := before.roughness(sigma)
	rough1, _ := after.roughness(sigma)
	own, _ := before.with(p.layer).roughness(sigma)
	energy := averaged(product(p.layer[0], p.layer[0]), block)
	e.amplitude = float64(sqrt(typicalOfNonzero(energy.Pix)))
	// The profile could fade at the tones of just those parts that it is not on. An overlay does not fade that far.
	least := typicalOfNonzero(averaged(own, block).Pix) / 4
	// Every second pixel is plenty.
	rough0, rough1, own = averaged(rough0, 2), averaged(rough1, 2), averaged(own, 2)
	fall, expected := like(own), like(own)
	for i, r := range rough1.Pix {
		fall.Pix[i] = float32(math.Log(float64((rough0.Pix[i] + floor) / (r + floor))))
		expected.Pix[i] = float32(math.Log1p(float64(max(own.Pix[i], least) / (r + floor))))
	}
	fall, expected = averaged(fall, block/2), averaged(expected, block/2)
	var weight float64
	for i, due := range expected.Pix {
		w := float64(min(due, 0.5))
		e.coverage, weight = e.coverage+w*float64(max(0, min(1, fall.Pix[i]/(0.8*due+1e-9)))), weight+w
		if fall.Pix[i] > math.Ln2 {
			e.plain += 1 / float64(len(fall.Pix))
		}
	}
	e.coverage /= weight + 1e-9
	e.left = math.Exp(-float64(quantile(fall.Pix, 0.85)))
}

// lowShare returns the share of a profile's energy that its lowest harmonics hold.
func (p *profile) lowShare() float64 {
	var low, all float64
	for i, w := range p.waves {
		c := p.coefficients[i*p.planes*p.terms]
		power := float64(real(c)*real(c) + imag(c)*imag(c))
		if all += power; max(w.m, w.n, -w.n) <= 1 {
			low += power
		}
	}
	return low / (all + 1e-30)
}

// wander returns how far the drift strays from a smooth course where the pattern lies, in periods.
func (p *periodic) wander() float64 {
	weight, strays := product(p.gain, p.gain), like(p.gain)
	for _, d := range p.drift {
		miss := minus(d, localMean(d, weight, 2))
		miss = minus(miss, localMean(miss, weight, 2))
		kernel.AddProduct(strays.Pix, miss.Pix, miss.Pix)
	}
	var present []float32
	for i, g := range p.gain.Pix {
		if g > 0.5 {
			present = append(present, strays.Pix[i])
		}
	}
	return float64(sqrt(quantile(present, 0.5))) / p.period()
}

// fading returns the strength of a layer at the extreme tones over that at the tone where it is strongest.
func fading(layer, tone plane) float64 {
	const bins = 8
	low, high := quantile(tone.Pix, 0.01), quantile(tone.Pix, 0.99)
	var energy, counts [bins]float32
	for i := 0; i < len(tone.Pix); i += 3 {
		b := max(0, min(bins-1, int(bins*(tone.Pix[i]-low)/(high-low+quietest))))
		energy[b], counts[b] = energy[b]+layer.Pix[i]*layer.Pix[i], counts[b]+1
	}
	var most float32
	for b := range energy {
		energy[b] /= counts[b] + 1
		most = max(most, energy[b])
	}
	return float64(sqrt(max(energy[0], energy[bins-1]) / (most + 1e-30)))
}

// skirt returns how much more power the plain parts of a sheet have around a lattice's
// guides than at the same frequencies in other directions.
func skirt(s *sheet, l lattice) float64 {
	trust, all := s.trust(4)
	most := quantile(trust.Pix, 0.7)
	for i, w := range trust.Pix {
		trust.Pix[i] = min(w, most)
	}
	power, best := periodogram(all[0].times(trust).gathered(), 0.1), 0.0
	around := func(f vec) float32 {
		var values []float32
		for i := range 15 * 15 {
			values = append(values, binAt(power, f.plus(vec{float64(i%15 - 7), float64(i/15 - 7)}.times(0.025*f.length()))))
		}
		return mean(values)
	}
	for _, h := range l.guides {
		if f := l.at(h); h != (harmonic{}) {
			var others []float32
			for turn := 1; turn < 8; turn++ {
				sin, cos := math.Sincos(math.Pi * float64(turn) / 8)
				others = append(others, around(f.times(cos).plus(f.turned().times(sin))))
			}
			best = max(best, float64(around(f)/(quantile(others, 0.4)+1e-30)))
		}
	}
	return best
}
