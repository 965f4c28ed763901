package overlay

import (
	"context"
	"math"
	"slices"

	"chilasso/internal/sys/kernel"
)

// evidence is what a trial fit shows of a lattice.
type evidence struct {
	// coverage is the share of the window that became as much smoother as it would if the lattice lay on it.
	coverage float64
	// plain is the share of the window in which the lattice is most of the roughness.
	plain float64
	// height is how far its clearest peak stands out.
	height float64
	// widespread is the share of the scan's windows that show it.
	widespread float64
	// amplitude is the layer's typical root mean square where it lies.
	amplitude float64
	// dots is the share of its energy in the lowest harmonics: high for dots and waves, low for thin lines.
	dots float64
	// fading is its strength at the lightest and darkest tones, the weaker first, over its greatest.
	fading [2]float64
	// wander is how far the lattice strays from a smooth course, in periods.
	wander float64
	// looseness is how much of a pattern the fit leaves, over what it takes.
	looseness float64
	// grainy is set if it leaves much, and that is a texture in its own right.
	grainy bool
	// lettering is set if the picture is busy at some phases of the lattice and blank at others, as lines of text are.
	lettering bool
	// gaps is set if its dark lines are wide, and hold nothing.
	gaps bool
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
	e.height = sp.highestNear(l.at(l.guides[0]), sp.bin).ratio
	e.measureCoverage(one, picture, p)
	e.lettering, e.gaps = lettering(one, picture, p), gaps(s.y[0], p.layer[0])
	e.dots, e.wander = p.lowShare(), p.wander()
	e.fading = fading(p.layer[0], smooth(picture.y[0], l.period()/2))
	if e.looseness = looseness(picture, p); e.looseness > 0.2 && e.coverage > 0.6 && e.amplitude > 0.01 && !(l.square() && e.dots > 0.9) {
		_, e.grainy = picture.grainScale()
	}
	rest = s.with(append([]Plane{}, s.y...))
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
}

// letteringContrast is how many times rougher lines of text are, at the least, than the paper between them.
const letteringContrast = 10

// lettering reports whether at some phase of a lattice the picture is nearly always rough, with or without the layer, and at another smooth.
func lettering(before, after *sheet, p *periodic) bool {
	const steps, every = 8, 7
	rough0, _ := before.roughness(1.5)
	rough1, _ := after.roughness(1.5)
	var with, without [steps * steps][]float32
	for i, bins := 0, p.bins(before.width, before.height); i < len(bins); i += every {
		k := int(bins[i])%p.across*steps/p.across + int(bins[i])/p.across*steps/p.down*steps
		with[k], without[k] = append(with[k], rough0.Pix[i]), append(without[k], rough1.Pix[i])
	}
	smoothest, roughest := float32(math.Inf(1)), float32(0)
	for k := range with {
		if was, is := quantile(with[k], 0.4), quantile(without[k], 0.4); len(with[k]) > 0 {
			if smoothest = min(smoothest, was, is); is > was/2 {
				roughest = max(roughest, is)
			}
		}
	}
	return roughest > letteringContrast*(smoothest+4*quietest*quietest)
}

// gaps reports whether the dark parts of a layer are mostly pixels of a plane's lowest value, and those are many.
func gaps(y, layer Plane) bool {
	lowest, dark := slices.Min(y.Pix), quantile(layer.Pix, 0.08)
	var under, blank int
	for i, v := range layer.Pix {
		if v < dark {
			if under++; y.Pix[i] == lowest {
				blank++
			}
		}
	}
	return 2*blank > under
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

// fading returns the strengths of a layer at the two extreme tones, the weaker first, over that at the
// tone where it is strongest. If the picture has too few tones to tell, it says zero and one.
func fading(layer, tone Plane) (ends [2]float64) {
	const bins, fewTones = 8, 0.15
	low, high := quantile(tone.Pix, 0.01), quantile(tone.Pix, 0.99)
	if high-low < fewTones {
		return [2]float64{0, 1}
	}
	var energy, counts [bins]float32
	for i := 0; i < len(tone.Pix); i += 3 {
		b := max(0, min(bins-1, int(bins*(tone.Pix[i]-low)/(high-low))))
		energy[b], counts[b] = energy[b]+layer.Pix[i]*layer.Pix[i], counts[b]+1
	}
	var most float32
	for b := range energy {
		energy[b] /= counts[b] + 1
		most = max(most, energy[b])
	}
	for k, end := range []float32{min(energy[0], energy[bins-1]), max(energy[0], energy[bins-1])} {
		ends[k] = float64(sqrt(end / (most + 1e-30)))
	}
	return ends
}

// looseness returns the power that a fit leaves near a lattice's guides, beyond that in other
// directions, over the power that it takes there. It looks at the plainer parts.
func looseness(picture *sheet, p *periodic) float64 {
	const sectors = 16
	trust := picture.plainness()
	left, taken := periodogram(slopesOf(picture.y[0]).times(trust).gathered(), 0.1), periodogram(slopesOf(p.layer[0]).times(trust).gathered(), 0.1)
	low, high := p.at(p.guides[0]).length(), p.at(p.guides[0]).length()
	if !p.flat() {
		low, high = min(low, p.at(p.guides[1]).length()), max(high, p.at(p.guides[1]).length())
	}
	var (
		sums, counts [sectors]float32
		layer        float32
	)
	for i, v := range left.Pix[:len(left.Pix)/2] {
		if f := frequencyOf(left, i%left.Width, i/left.Width); f.dot(f) > 0.5*low*low && f.dot(f) < 1.8*high*high {
			k := wrap(int(math.Round(math.Atan2(f.cross(p.a), f.dot(p.a))/math.Pi*sectors)), sectors)
			sums[k], counts[k], layer = sums[k]+v, counts[k]+1, layer+taken.Pix[i]
		}
	}
	for k := range sums {
		sums[k] /= counts[k] + 1e-9
	}
	return float64((mean(sums[:]) - quantile(sums[:], 0.3)) * sectors * mean(counts[:]) / (layer + 1e-30))
}
