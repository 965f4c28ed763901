package stripes

import (
	"context"
	"math"

	"chilasso/internal/clean/frame"
	"chilasso/internal/clean/gmrf"
	"chilasso/internal/clean/spectrum"
	"chilasso/internal/plane"
)

// The rounds spent on the streaks of the luma and of a chroma, and how many of them measure the spectrum afresh.
const lumaRounds, chromaRounds, measuringRounds = 3, 2, 2

// blackOf returns the value at which the streaks across a direction would vanish, if they are shadows that multiply the picture.
func blackOf(s *frame.Frame, across spectrum.Vec) (black float32, shadows bool) {
	const (
		cell      = 12
		leastRise = 1.15 // of their strength from the dark parts to the light
	)
	d := plane.GradientOf(s.Planes[0])
	energy := func(way spectrum.Vec) plane.Plane {
		slope := plane.Combined(float32(way.X), d[0], float32(way.Y), d[1])
		return plane.Averaged(plane.Product(slope, slope), cell)
	}
	excess, tone := plane.Minus(energy(across), energy(across.Turned())), plane.Averaged(s.Planes[0], cell)
	var dark, light []float32
	low, high := plane.Quantile(tone.Pix, 0.35), plane.Quantile(tone.Pix, 0.65)
	for i, t := range tone.Pix {
		if t < low {
			dark = append(dark, excess.Pix[i])
		} else if t > high {
			light = append(light, excess.Pix[i])
		}
	}
	rise := plane.Sqrt(max(0, plane.Quantile(light, 0.5)) / max(plane.Quantile(dark, 0.5), 1e-12))
	if rise < leastRise {
		return 0, false
	}
	low, high = plane.Quantile(tone.Pix, 0.18), plane.Quantile(tone.Pix, 0.82)
	darkest := plane.Quantile(s.Planes[0].Pix, 0.001)
	return min(low-(high-low)/(rise-1), darkest-(low+high-2*darkest)/10), true
}

// liftStreaks returns a frame without its streaks. Shadows are taken off the logarithm.
func liftStreaks(ctx context.Context, s *frame.Frame, st part) (*frame.Frame, error) {
	y, black := s.Planes[0], min(st.black, plane.Quantile(s.Planes[0].Pix, 0.001)-10*frame.NoiseFloor)
	usual := max(plane.Mean(y.Pix)-black, frame.NoiseFloor)
	if st.shadows {
		y = plane.Like(y)
		for i, v := range s.Planes[0].Pix {
			y.Pix[i] = usual * float32(math.Log(float64(max((v-black)/usual, 0.02))))
		}
	}
	streaks, err := streaksIn(ctx, s, y, st, lumaRounds)
	if err != nil {
		return nil, err
	}
	out := s.With([]plane.Plane{plane.Minus(y, streaks)})
	if st.shadows {
		for i, v := range s.Planes[0].Pix {
			streaks.Pix[i] = float32(math.Exp(float64(max(-2, min(2, -streaks.Pix[i]/usual)))))
			out.Planes[0].Pix[i] = (v-black)*streaks.Pix[i] + black
		}
	}
	for _, chroma := range s.Planes[1:] {
		if st.shadows {
			chroma = plane.Product(chroma, streaks)
		}
		own, err := streaksIn(ctx, s, chroma, st, chromaRounds)
		if err != nil {
			return nil, err
		}
		out.Planes = append(out.Planes, plane.Minus(chroma, own))
	}
	return out, nil
}

// liftLeftovers returns a frame, whose lines have been levelled, without what varies along them. Drift may have been
// most of its range, by which the noise floor goes, so it is magnified meanwhile.
func liftLeftovers(ctx context.Context, s *frame.Frame, st part) (*frame.Frame, error) {
	const mostZoom = 16
	zoom := max(1, min(mostZoom, 0.5/(plane.Quantile(s.Planes[0].Pix, 0.998)-plane.Quantile(s.Planes[0].Pix, 0.002))))
	out := s.With(nil)
	for _, p := range s.Planes {
		own, err := streaksIn(ctx, s, plane.Combined(zoom, p, 0, p), st, chromaRounds)
		if err != nil {
			return nil, err
		}
		out.Planes = append(out.Planes, plane.Sum(p, -1/zoom, own))
	}
	return out, nil
}

// streaksIn returns the streaks in one plane of a frame. Each round models the picture afresh, from the last round's.
// Streaks that are stronger in some places are solved for in a plane whose detail is scaled to make them even.
func streaksIn(ctx context.Context, s *frame.Frame, y plane.Plane, st part, rounds int) (streaks plane.Plane, err error) {
	y = plane.Clone(y)
	plane.Centre(y.Pix)
	f, even, picture := gmrf.New(s.Width, s.Height), y, y
	shade := f.Gains(gmrf.ShadeOf(y))
	var own, power, strength plane.Plane
	for round := range rounds {
		if round == 1 {
			strength = strengthOf(y, streaks, st.across)
			even, picture = evened(y, picture, strength), evened(picture, picture, strength)
		}
		if round < measuringRounds {
			old := power
			own = f.Gains(measureRidge(even, s.With([]plane.Plane{picture}).Plainness(), st.across, st.whole).at)
			if power = plane.Combined(1, own, 1, shade); round > 0 {
				f.Respect(old, power)
			}
		}
		if err = f.Solve(ctx, even, power, gmrf.NewPrior(picture, s.Known, power.Width, power.Height)); err != nil {
			return plane.Plane{}, err
		}
		streaks = f.Part(own, s.Width, s.Height)
		picture = plane.Minus(even, streaks)
	}
	return plane.Product(streaks, strength), nil
}

// strengthReach is the distance, in pixels, over which the strength of streaks is taken to be steady.
const strengthReach = 14

// strengthOf returns how strong the streaks are around each pixel, over their usual strength, given a first estimate.
// It is what the plane's slopes have in common with the estimate's, where the picture is plain.
func strengthOf(y, streaks plane.Plane, across spectrum.Vec) plane.Plane {
	const least, most, chance = 0.15, 4, 1.4 // even streaks vary by a factor of chance
	slope := func(p plane.Plane) plane.Plane {
		d := plane.GradientOf(p)
		return plane.Combined(float32(across.X), d[0], float32(across.Y), d[1])
	}
	all, own := slope(y), slope(streaks)
	rest := plane.Minus(all, own)
	weight := plane.Blur(plane.Product(rest, rest), 2)
	floor := plane.Quantile(weight.Pix, 0.5) + frame.NoiseFloor*frame.NoiseFloor
	for i, v := range weight.Pix {
		weight.Pix[i] = 1 / (v + floor)
	}
	energy := plane.LocalMean(plane.Product(all, own), weight, strengthReach)
	usual := max(plane.Quantile(energy.Pix, 0.6), 1e-12)
	for i, v := range energy.Pix {
		ratio := plane.Sqrt(max(0, v) / usual)
		energy.Pix[i] = max(least, min(most, ratio/max(1/chance, min(chance, ratio))))
	}
	return energy
}

// evened returns a plane whose difference from a picture's broad tones is divided by a strength.
func evened(y, picture, strength plane.Plane) plane.Plane {
	out := plane.Blur(picture, strengthReach)
	for i, v := range y.Pix {
		out.Pix[i] += (v - out.Pix[i]) / strength.Pix[i]
	}
	return out
}
