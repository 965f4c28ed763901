package lattice

import (
	"context"
	"math"

	"chilasso/internal/clean/frame"
	"chilasso/internal/clean/spectrum"
	"chilasso/internal/clean/weave"
	"chilasso/internal/plane"
	"chilasso/internal/sys/kernel"
)

// Evidence is what a trial fit shows of a lattice.
type Evidence struct {
	// Coverage is the share of the window that became as much smoother as it would if the lattice lay on it.
	Coverage float64
	// Plain is the share of the window in which the lattice is most of the roughness.
	Plain float64
	// Height is how far its clearest peak stands out.
	Height float64
	// Amplitude is the layer's typical root mean square where it lies.
	Amplitude float64
	// Dots is the share of its energy in the lowest harmonics: high for dots and waves, low for thin lines.
	Dots float64
	// Fading is its strength at the lightest and darkest tones, the weaker first, over its greatest.
	Fading [2]float64
	// Wander is how far the lattice strays from a smooth course, in periods.
	Wander float64
	// Left is the root mean square of the detail that the fit leaves in the plainest parts, over the amplitude.
	Left float64
	// looseness is how much of a pattern the fit leaves, over what it takes.
	looseness float64
	// Grainy is set if it leaves much, and that is a texture in its own right.
	Grainy bool
	// Lettering is set if the picture is busy at some phases of the lattice and blank at others, as lines of text are.
	Lettering bool
}

// Weigh fits a lattice to the component that shows it best. It also returns the frame without it.
func Weigh(ctx context.Context, s *frame.Frame, sp *spectrum.Spectrum, l Lattice) (e Evidence, rest *frame.Frame, err error) {
	c := sp.Component(l.At(l.Guides[0]))
	one, own := s.With(s.Planes[c:c+1]), *sp
	own.Whitened, own.Ratios = sp.Whitened[c:c+1], sp.Ratios[c:c+1]
	fitted, picture, err := Fit(ctx, one, &own, []Lattice{l}, trial, 2)
	if err != nil {
		return e, nil, err
	}
	p := fitted[0]
	e.Height = sp.HighestNear(l.At(l.Guides[0]), sp.Bin).Ratio
	e.measureCoverage(one, picture, p)
	e.Lettering = lettering(one, picture, p)
	e.Dots, e.Wander = p.lowShare(), p.wander()
	e.Fading = fading(p.Layer[0], plane.Blur(picture.Planes[0], l.Period()/2))
	e.Left = float64(plane.Sqrt(weave.Floor(picture))) / (e.Amplitude + 1e-30)
	if e.looseness = looseness(picture, p); e.looseness > 0.2 && e.Coverage > 0.6 && e.Amplitude > 0.01 && !(l.Square() && e.Dots > 0.9) {
		_, e.Grainy = weave.GrainScale(picture)
	}
	rest = s.With(append([]plane.Plane{}, s.Planes...))
	rest.Planes[c] = picture.Planes[0]
	return e, rest, nil
}

func (e *Evidence) measureCoverage(before, after *frame.Frame, p *Periodic) {
	const floor = 4 * frame.NoiseFloor * frame.NoiseFloor
	sigma, block := max(2, p.Period()/3), int(max(24, 2*p.Period()))
	rough0, _ := before.Roughness(sigma)
	rough1, _ := after.Roughness(sigma)
	own, _ := before.With(p.Layer).Roughness(sigma)
	energy := plane.Averaged(plane.Product(p.Layer[0], p.Layer[0]), block)
	e.Amplitude = float64(plane.Sqrt(frame.TypicalOfNonzero(energy.Pix)))
	// The profile could fade at the tones of just those parts that it is not on. An overlay does not fade that far.
	least := frame.TypicalOfNonzero(plane.Averaged(own, block).Pix) / 4
	// Every second pixel is plenty.
	rough0, rough1, own = plane.Averaged(rough0, 2), plane.Averaged(rough1, 2), plane.Averaged(own, 2)
	fall, expected := plane.Like(own), plane.Like(own)
	for i, r := range rough1.Pix {
		fall.Pix[i] = float32(math.Log(float64((rough0.Pix[i] + floor) / (r + floor))))
		expected.Pix[i] = float32(math.Log1p(float64(max(own.Pix[i], least) / (r + floor))))
	}
	fall, expected = plane.Averaged(fall, block/2), plane.Averaged(expected, block/2)
	var weight float64
	for i, due := range expected.Pix {
		w := float64(min(due, 0.5))
		e.Coverage, weight = e.Coverage+w*float64(max(0, min(1, fall.Pix[i]/(0.8*due+1e-9)))), weight+w
		if fall.Pix[i] > math.Ln2 {
			e.Plain += 1 / float64(len(fall.Pix))
		}
	}
	e.Coverage /= weight + 1e-9
}

// lettering reports whether at some phase of a lattice the picture is nearly always rough, with or without the layer, and at another smooth.
func lettering(before, after *frame.Frame, p *Periodic) bool {
	const steps, every = 8, 7
	rough0, _ := before.Roughness(1.5)
	rough1, _ := after.Roughness(1.5)
	var with, without [steps * steps][]float32
	for i, bins := 0, p.bins(before.Width, before.Height); i < len(bins); i += every {
		k := int(bins[i])%p.across*steps/p.across + int(bins[i])/p.across*steps/p.down*steps
		with[k], without[k] = append(with[k], rough0.Pix[i]), append(without[k], rough1.Pix[i])
	}
	smoothest, roughest := float32(math.Inf(1)), float32(0)
	for k := range with {
		if was, is := plane.Quantile(with[k], 0.4), plane.Quantile(without[k], 0.4); len(with[k]) > 0 {
			if smoothest = min(smoothest, was, is); is > was/2 {
				roughest = max(roughest, is)
			}
		}
	}
	return roughest > frame.LetteringContrast*(smoothest+4*frame.NoiseFloor*frame.NoiseFloor)
}

// lowShare returns the share of a profile's energy that its lowest harmonics hold.
func (p *profile) lowShare() float64 {
	var low, all float64
	for i, w := range p.waves {
		c := p.coefficients[i*p.planes*p.terms]
		power := float64(real(c)*real(c) + imag(c)*imag(c))
		if all += power; max(w.M, w.N, -w.N) <= 1 {
			low += power
		}
	}
	return low / (all + 1e-30)
}

// wander returns how far the drift strays from a smooth course where the pattern lies, in periods.
func (p *Periodic) wander() float64 {
	weight, strays := plane.Product(p.gain, p.gain), plane.Like(p.gain)
	for _, d := range p.drift {
		miss := plane.Minus(d, plane.LocalMean(d, weight, 2))
		miss = plane.Minus(miss, plane.LocalMean(miss, weight, 2))
		kernel.AddProduct(strays.Pix, miss.Pix, miss.Pix)
	}
	var present []float32
	for i, g := range p.gain.Pix {
		if g > 0.5 {
			present = append(present, strays.Pix[i])
		}
	}
	return float64(plane.Sqrt(plane.Quantile(present, 0.5))) / p.Period()
}

// looseness returns the power that a fit leaves near a lattice's guides, beyond that in other
// directions, over the power that it takes there. It looks at the plainer parts.
func looseness(picture *frame.Frame, p *Periodic) float64 {
	const sectors = 16
	trust := picture.Plainness()
	left, taken := spectrum.Periodogram(plane.GradientOf(picture.Planes[0]).Times(trust).Adjoint(), 0.1), spectrum.Periodogram(plane.GradientOf(p.Layer[0]).Times(trust).Adjoint(), 0.1)
	low, high := p.At(p.Guides[0]).Length(), p.At(p.Guides[0]).Length()
	if !p.Flat() {
		low, high = min(low, p.At(p.Guides[1]).Length()), max(high, p.At(p.Guides[1]).Length())
	}
	var (
		sums, counts [sectors]float32
		layer        float32
	)
	for i, v := range left.Pix[:len(left.Pix)/2] {
		if f := spectrum.FrequencyOf(left, i%left.Width, i/left.Width); f.Dot(f) > 0.5*low*low && f.Dot(f) < 1.8*high*high {
			k := plane.Wrap(int(math.Round(math.Atan2(f.Cross(p.A), f.Dot(p.A))/math.Pi*sectors)), sectors)
			sums[k], counts[k], layer = sums[k]+v, counts[k]+1, layer+taken.Pix[i]
		}
	}
	for k := range sums {
		sums[k] /= counts[k] + 1e-9
	}
	return float64((plane.Mean(sums[:]) - plane.Quantile(sums[:], 0.3)) * sectors * plane.Mean(counts[:]) / (layer + 1e-30))
}

// fading returns the strengths of a layer at the two extreme tones, the weaker first, over that at the
// tone where it is strongest. If the picture has too few tones to tell, it says zero and one.
func fading(layer, tone plane.Plane) (ends [2]float64) {
	const bins, fewTones = 8, 0.15
	low, high := plane.Quantile(tone.Pix, 0.01), plane.Quantile(tone.Pix, 0.99)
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
		ends[k] = float64(plane.Sqrt(end / (most + 1e-30)))
	}
	return ends
}
