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

// liftStreaks returns a sheet without its streaks. Shadows are taken off the logarithm.
func liftStreaks(ctx context.Context, s *frame.Frame, st Stripes) (*frame.Frame, error) {
	y, black := s.Planes[0], min(st.black, plane.Quantile(s.Planes[0].Pix, 0.001)-10*frame.NoiseFloor)
	usual := max(plane.Mean(y.Pix)-black, frame.NoiseFloor)
	if st.shadows {
		y = plane.Like(y)
		for i, v := range s.Planes[0].Pix {
			y.Pix[i] = usual * float32(math.Log(float64(max((v-black)/usual, 0.02))))
		}
	}
	streaks, err := streaksIn(ctx, s, y, st.Across, lumaRounds)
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
		own, err := streaksIn(ctx, s, chroma, st.Across, chromaRounds)
		if err != nil {
			return nil, err
		}
		out.Planes = append(out.Planes, plane.Minus(chroma, own))
	}
	return out, nil
}

// streaksIn returns the streaks in one plane of a sheet. Each round models the picture afresh, from the last round's.
func streaksIn(ctx context.Context, s *frame.Frame, y plane.Plane, across spectrum.Vec, rounds int) (streaks plane.Plane, err error) {
	y = plane.Clone(y)
	plane.Centre(y.Pix)
	f, picture := gmrf.New(s.Width, s.Height), y
	shade := f.Gains(gmrf.ShadeOf(y))
	var own, power plane.Plane
	for round := range rounds {
		if round < measuringRounds {
			old := power
			own = f.Gains(measureRidge(y, s.With([]plane.Plane{picture}).Plainness(), across).at)
			if power = plane.Combined(1, own, 1, shade); round > 0 {
				f.Respect(old, power)
			}
		}
		if err = f.Solve(ctx, y, power, gmrf.NewPrior(picture, s.Known, power.Width, power.Height)); err != nil {
			return plane.Plane{}, err
		}
		streaks = f.Part(own, s.Width, s.Height)
		picture = plane.Minus(y, streaks)
	}
	return streaks, nil
}
