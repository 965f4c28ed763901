package stripes

import (
	"math"

	"chilasso/internal/clean/spectrum"
	"chilasso/internal/plane"
)

const (
	// The spectrum of streaks is measured in bands across them, each bandStep times the last, from slowestBand up.
	slowestBand, bandStep, bandCount = 0.005, 1.4, 15
	// sureBand is the first band in which streaks can be told from the picture's own broad shapes.
	sureBand = 6
	// ridgeBins is how far from its crest a ridge is followed.
	ridgeBins = 24
	// The power of each band below that is held between these multiples of the next one's. More lifts broader streaks, and picture with them.
	leastGrowth, mostGrowth = 0.7, 1.15
	// boldness multiplies the measured power. At one, faint streaks stay visible; at two, fences lose their posts.
	boldness = 1.5
	// steepestCrest bounds the crest of a ridge, once lines are levelled, over its third bin.
	steepestCrest = 4
	// stubbiest is the most that a streak's width may be of its length.
	stubbiest = 0.08
)

// ridge is the spectrum of streaks: the power in each band across them, at each distance in bins from the crest.
type ridge struct {
	across spectrum.Vec
	bin    float64
	power  [bandCount][ridgeBins]float32
}

func (r *ridge) place(f spectrum.Vec) (band, distance float64) {
	return math.Log(max(1, math.Abs(f.Dot(r.across))/slowestBand)) / math.Log(bandStep), math.Abs(f.Cross(r.across)) / r.bin
}

// at returns the power at a frequency.
func (r *ridge) at(f spectrum.Vec) float32 {
	if math.Abs(f.Cross(r.across)) >= r.bin*(ridgeBins-1) {
		return 0
	}
	band, distance := r.place(f)
	band = min(max(band-0.5, 0), bandCount-1.001)
	b, d := int(band), int(distance)
	along := func(p *[ridgeBins]float32) float32 { return p[d] + float32(distance-float64(d))*(p[d+1]-p[d]) }
	lower := along(&r.power[b])
	// What changes nearly as fast along the streaks as across them is the picture's.
	stubby := math.Abs(f.Cross(r.across)) / (stubbiest*math.Abs(f.Dot(r.across)) + 1.5*r.bin)
	return (lower + float32(band-float64(b))*(along(&r.power[b+1])-lower)) / float32(1+math.Pow(stubby, 4))
}

// measureRidge returns the spectrum of the streaks in a plane. It looks where the weight is high. If whole lines have
// been levelled, the crest may be empty or hold the picture's own profile, so the bins beside it bound it.
func measureRidge(p, weight plane.Plane, across spectrum.Vec, levelled bool) *ridge {
	r := &ridge{across: across, bin: 1 / float64(max(p.Width, p.Height))}
	power, unit := spectrum.Periodogram(plane.GradientOf(p).Times(weight).Adjoint(), 0.15), plane.MeanSquare(weight.Pix)+1e-30
	var (
		counts [bandCount][ridgeBins]float32
		beside [bandCount][]float32
		stiff  [bandCount]float32
	)
	for y := range power.Height/2 + 1 {
		for x, v := range plane.Row(power, y) {
			f := spectrum.FrequencyOf(power, x, y)
			if math.Abs(f.Cross(across)) > 2*ridgeBins*r.bin || math.Abs(f.Dot(across)) < slowestBand {
				continue
			}
			band, distance := r.place(f)
			b, d, slope := min(int(band), bandCount-1), int(distance+0.5), v/unit/float32(spectrum.Stiffness(f))
			if d < ridgeBins {
				r.power[b][d], counts[b][d] = r.power[b][d]+slope, counts[b][d]+1
			}
			if distance > 6+0.05*math.Abs(f.Dot(across))/r.bin {
				beside[b] = append(beside[b], slope)
			}
		}
	}
	for b := range r.power {
		if levelled {
			for d := range 2 {
				third := r.power[b][2] * counts[b][d] / max(1, counts[b][2])
				r.power[b][d] = max(third, min(steepestCrest*third, r.power[b][d]))
			}
		}
		stiff[b] = float32(spectrum.Stiffness(across.Times(min(0.5, slowestBand*math.Pow(bandStep, float64(b)+0.5)))))
		floor, last := plane.Quantile(beside[b], 0.5)/math.Ln2, float32(math.Inf(1))
		for d, n := range counts[b] {
			if n > 0 {
				excess := r.power[b][d]/n - floor
				if excess < floor*max(0.3, 2/plane.Sqrt(n)) {
					excess = 0
				}
				last = min(last, boldness*excess/stiff[b])
			} else if d == 0 {
				last = 0
			}
			r.power[b][d] = last
		}
	}
	for b := sureBand - 1; b >= 0; b-- {
		growth := min(mostGrowth, max(leastGrowth, r.power[b][0]/(r.power[b+1][0]+1e-30)))
		for d, v := range r.power[b+1] {
			r.power[b][d] = growth * v
		}
	}
	return r
}
