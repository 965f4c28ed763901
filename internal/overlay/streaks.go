package overlay

import (
	"context"
	"math"

	"chilasso/internal/planes"
)

const (
	// The spectrum of streaks is measured in bands across them, each bandStep times the last, from slowestBand up.
	slowestBand, bandStep, bandCount = 0.005, 1.4, 15
	// sureBand is the first band in which streaks can be told from the picture's own broad shapes.
	sureBand = 6
	// ridgeBins is how far from its crest a ridge is followed.
	ridgeBins = 24
	// streakMargin pads the field, in pixels. Less ties each streak's end to the start of another.
	streakMargin = 48
)

// ridge is the spectrum of streaks: the power in each band across them, at each distance in bins from the crest.
type ridge struct {
	across vec
	bin    float64
	power  [bandCount][ridgeBins]float32
}

func (r *ridge) place(f vec) (band, distance float64) {
	return math.Log(max(1, math.Abs(f.dot(r.across))/slowestBand)) / math.Log(bandStep), math.Abs(f.cross(r.across)) / r.bin
}

// at returns the power at a frequency.
func (r *ridge) at(f vec) float32 {
	if math.Abs(f.cross(r.across)) >= r.bin*(ridgeBins-1) {
		return 0
	}
	band, distance := r.place(f)
	band = min(max(band-0.5, 0), bandCount-1.001)
	b, d := int(band), int(distance)
	along := func(p *[ridgeBins]float32) float32 { return p[d] + float32(distance-float64(d))*(p[d+1]-p[d]) }
	lower := along(&r.power[b])
	return lower + float32(band-float64(b))*(along(&r.power[b+1])-lower)
}

// measureRidge returns the spectrum of the streaks in a plane. It looks where the weight is high.
func measureRidge(p, weight plane, across vec) *ridge {
	r := &ridge{across: across, bin: 1 / float64(max(p.Width, p.Height))}
	power, unit := periodogram(slopesOf(p).times(weight).gathered(), 0.15), meanSquare(weight.Pix)+1e-30
	var (
		counts [bandCount][ridgeBins]float32
		beside [bandCount][]float32
		stiff  [bandCount]float32
	)
	for y := range power.Height/2 + 1 {
		for x, v := range row(power, y) {
			f := frequencyOf(power, x, y)
			if math.Abs(f.cross(across)) > 2*ridgeBins*r.bin || math.Abs(f.dot(across)) < slowestBand {
				continue
			}
			band, distance := r.place(f)
			b, d, slope := min(int(band), bandCount-1), int(distance+0.5), v/unit/float32(stiffness(f))
			if d < ridgeBins {
				r.power[b][d], counts[b][d] = r.power[b][d]+slope, counts[b][d]+1
			}
			if distance > 6+0.05*math.Abs(f.dot(across))/r.bin {
				beside[b] = append(beside[b], slope)
			}
		}
	}
	for b := range r.power {
		stiff[b] = float32(stiffness(across.times(min(0.5, slowestBand*math.Pow(bandStep, float64(b)+0.5)))))
		floor, last := quantile(beside[b], 0.5)/math.Ln2, float32(math.Inf(1))
		for d, n := range counts[b] {
			if n > 0 {
				excess := r.power[b][d]/n - floor
				if excess < floor*max(0.3, 2/sqrt(n)) {
					excess = 0
				}
				last = min(last, excess/stiff[b])
			} else if d == 0 {
				last = 0
			}
			r.power[b][d] = last
		}
	}
	for b := sureBand - 1; b >= 0; b-- {
		growth := min(float32(Knob("grow", 1.3)), max(float32(Knob("fall", 0.7)), r.power[b][0]/(r.power[b+1][0]+1e-30)))
		for d, v := range r.power[b+1] {
			r.power[b][d] = growth * v
		}
	}
	return r
}

// liftStreaks returns a sheet without the streaks that lie across a direction.
// If they are shadows, which multiply the picture, it works on the logarithm.
func liftStreaks(ctx context.Context, s *sheet, across vec, shadows bool) (*sheet, error) {
	y, dark := s.y[0], float32(0)
	if shadows {
		dark = 0.1*max(mean(y.Pix), quietest) + max(0, -quantile(y.Pix, 0.001))
		y = like(y)
		for i, v := range s.y[0].Pix {
			y.Pix[i] = 10 * dark * float32(math.Log(float64(max(v+dark, dark/2))))
		}
	}
	streaks, err := streaksIn(ctx, s, y, across, int(Knob("srounds", 5)))
	if err != nil {
		return nil, err
	}
	out := s.with([]plane{minus(y, streaks)})
	if shadows {
		for i, v := range s.y[0].Pix {
			streaks.Pix[i] = float32(math.Exp(float64(-streaks.Pix[i] / (10 * dark))))
			out.y[0].Pix[i] = (v+dark)*streaks.Pix[i] - dark
		}
	}
	for _, chroma := range s.y[1:] {
		if shadows {
			chroma = product(chroma, streaks)
		}
		own, err := streaksIn(ctx, s, chroma, across, 2)
		if err != nil {
			return nil, err
		}
		out.y = append(out.y, minus(chroma, own))
	}
	return out, nil
}

// streaksIn returns the streaks in one plane of a sheet. Each round measures
// their spectrum and models the picture afresh, from the last round's picture.
func streaksIn(ctx context.Context, s *sheet, y plane, across vec, rounds int) (streaks plane, err error) {
	f, picture := newField(s.width, s.height, streakMargin), planes.Clone(y)
	var power plane
	for round := range rounds {
		if round < 3 {
			weight, _ := s.with([]plane{picture}).trust(Knob("rt", 3))
			most := quantile(weight.Pix, Knob("rq", 0.6))
			for i, w := range weight.Pix {
				weight.Pix[i] = min(w, most)
			}
			old := power
			if power = f.gains(measureRidge(y, weight, across).at); round > 0 {
				f.respect(old, power)
			}
			scale(power.Pix, 1)
		}
		if streaks, err = f.solve(ctx, y, power, newPrior(picture, s.known, power.Width, power.Height), int(Knob("steps", 15))); err != nil {
			return plane{}, err
		}
		picture = minus(y, streaks)
	}
	return streaks, nil
}
