package fixed

import (
	"errors"
	"math"

	"chilasso/imgio"
	"chilasso/internal/plane"
)

// ErrDark says that a blank frame has no light in it.
var ErrDark = errors.New("it is black, so it shows no shading; a blank is a lit frame of nothing, not a dark frame")

const (
	unlit       = 0.1 // of the bright parts' level; what is darker lies outside the field of view, and is left
	leastPassed = 0.3 // of the light around; a speck that passes less is filled, as is a pixel with the inverse of it
)

// Flat is the shading and dust of an instrument.
type Flat struct {
	Opaque []bool // the pixels that dust hides

	gains []plane.Plane // for each channel, with a mean of 1; NaN where there is no light
	// doubtful is the logarithm of what was taken off each gain as noise. Some of it may be a fine pattern, which pictures then show too.
	doubtful []plane.Plane
}

// NewFlat averages n blank frames, of one size and number of channels, and takes their noise off.
func NewFlat(n int, read Reader) (*Flat, error) {
	var halves [][2]plane.Plane // for each channel, the mean of the even frames and that of the odd ones
	var counts [][2]plane.Plane
	for k := range n {
		m, err := read(k)
		if err != nil {
			return nil, err
		}
		for c := range m.Channels {
			p := plane.Channel(m, c)
			if k == 0 {
				halves = append(halves, [2]plane.Plane{plane.Like(p), plane.Like(p)})
				counts = append(counts, [2]plane.Plane{plane.Like(p), plane.Like(p)})
			}
			_, level, _ := plane.Stats(p)
			if !(level > 0) {
				return nil, ErrDark
			}
			mean, count := halves[c][k%2].Pix, counts[c][k%2].Pix
			for i, v := range p.Pix {
				if 0*v == 0 {
					count[i]++
					mean[i] += (v/float32(level) - mean[i]) / count[i]
				}
			}
		}
	}
	f := &Flat{Opaque: make([]bool, len(halves[0][0].Pix))}
	for c := range halves {
		mean, noise := pool(halves[c], counts[c])
		if n == 1 {
			noise = plane.Plane{}
		}
		offsets := lines(mean)
		f.addGain(mean, plane.Sum(denoise(plane.Minus(mean, offsets), noise), 1, offsets))
	}
	return f, nil
}

// pool returns the mean of two means, and a sample of its noise.
func pool(means, counts [2]plane.Plane) (mean, noise plane.Plane) {
	mean, noise = plane.Like(means[0]), plane.Like(means[0])
	for i, a := range means[0].Pix {
		b, m, n := means[1].Pix[i], counts[0].Pix[i], counts[1].Pix[i]
		mean.Pix[i], noise.Pix[i] = (m*a+n*b)/(m+n), (a-b)*plane.Sqrt(m*n)/max(m+n, 1)
	}
	plane.Span(mean)
	return mean, noise
}

// addGain takes the mean of a channel, as it is and denoised.
func (f *Flat) addGain(mean, gain plane.Plane) {
	const across = 128 // cells; a speck is at most a few of them wide
	cell := max(1, min(gain.Width, gain.Height)/across)
	around := plane.Spread(localMedian(plane.Averaged(gain, cell)), cell, gain.Width, gain.Height)
	dark := unlit * plane.Quantile(around.Pix, 0.9)
	doubtful := plane.Like(gain)
	for i, g := range gain.Pix {
		lit := around.Pix[i] > dark
		if lit && (g < leastPassed*around.Pix[i] || leastPassed*g > around.Pix[i]) {
			f.Opaque[i] = true
		}
		if !lit || f.Opaque[i] {
			gain.Pix[i] = plane.NaN
		} else {
			doubtful.Pix[i] = float32(math.Log(float64(max(mean.Pix[i]/g, leastPassed))))
		}
	}
	_, level, _ := plane.Stats(gain)
	plane.Scale(gain.Pix, float32(1/level))
	f.gains, f.doubtful = append(f.gains, gain), append(f.doubtful, doubtful)
}

// Lift divides a frame by the flat. A gray flat serves all channels.
func (f *Flat) Lift(m *imgio.Image) {
	for c := range m.Channels {
		p, gains, doubtful := plane.Channel(m, c), f.gains[c%len(f.gains)], f.doubtful[c%len(f.gains)]
		for i, gain := range gains.Pix {
			if gain > 0 {
				p.Pix[i] /= gain
			}
		}
		if share := shareShown(p, doubtful); share > 0 {
			for i, v := range doubtful.Pix {
				p.Pix[i] *= float32(math.Exp(-share * float64(v)))
			}
		}
	}
}

// shareShown returns how much of a fine pattern a picture surely has. Of noise it has none.
func shareShown(picture, pattern plane.Plane) float64 {
	const errors = 2
	shown, _ := logarithm(plane.Images([]plane.Plane{picture})[0])
	slope, variance := agreement(shown, pattern, 2)
	return min(max(slope-errors*math.Sqrt(variance), 0), 1)
}

// Range returns the least and greatest gain, but for a few pixels.
func (f *Flat) Range() (low, high float64) {
	gain := f.gains[len(f.gains)/2].Pix
	return float64(knownQuantile(gain, 0.001)), float64(knownQuantile(gain, 0.999))
}

// Contradicts reports whether a frame plainly lacks the flat's detail, and does not show its shading either.
// Dividing would then print the flat on.
func (f *Flat) Contradicts(m *imgio.Image) bool {
	const (
		leastShown         = 0.3
		lackErrors, across = 4, 48 // standard errors; cells in which shading is compared
	)
	pattern := plane.Clone(f.gains[len(f.gains)/2])
	for i, gain := range pattern.Pix {
		pattern.Pix[i] = float32(math.Log(float64(gain)))
	}
	shown, _ := logarithm(m)
	detail, detailVariance := agreement(shown, pattern, 3)
	cell := max(1, min(m.Width, m.Height)/across)
	shading, shadingVariance := agreement(plane.Averaged(shown, cell), plane.Averaged(pattern, cell), 3)
	return detail+lackErrors*math.Sqrt(detailVariance) < leastShown && shading-math.Sqrt(shadingVariance) < leastShown
}
