package overlay

import (
	"context"
	"math"

	"chilasso/internal/plane"
)

// The rounds spent on the streaks of the luma and of a chroma, and how many of them measure the spectrum afresh.
const lumaRounds, chromaRounds, measuringRounds = 3, 2, 2

// blackOf returns the value at which the streaks across a direction would vanish, if they are shadows that multiply the picture.
func blackOf(s *sheet, across vec) (black float32, shadows bool) {
	const (
		cell      = 12
		leastRise = 1.15 // of their strength from the dark parts to the light
	)
	d := slopesOf(s.y[0])
	energy := func(way vec) Plane {
		slope := combined(float32(way.x), d[0], float32(way.y), d[1])
		return averaged(product(slope, slope), cell)
	}
	excess, tone := minus(energy(across), energy(across.turned())), averaged(s.y[0], cell)
	var dark, light []float32
	low, high := quantile(tone.Pix, 0.35), quantile(tone.Pix, 0.65)
	for i, t := range tone.Pix {
		if t < low {
			dark = append(dark, excess.Pix[i])
		} else if t > high {
			light = append(light, excess.Pix[i])
		}
	}
	rise := sqrt(max(0, quantile(light, 0.5)) / max(quantile(dark, 0.5), 1e-12))
	if rise < leastRise {
		return 0, false
	}
	low, high = quantile(tone.Pix, 0.18), quantile(tone.Pix, 0.82)
	darkest := quantile(s.y[0].Pix, 0.001)
	return min(low-(high-low)/(rise-1), darkest-(low+high-2*darkest)/10), true
}

// liftStreaks returns a sheet without its streaks. Shadows are taken off the logarithm.
func liftStreaks(ctx context.Context, s *sheet, st stripes) (*sheet, error) {
	y, black := s.y[0], min(st.black, quantile(s.y[0].Pix, 0.001)-10*quietest)
	usual := max(mean(y.Pix)-black, quietest)
	if st.shadows {
		y = like(y)
		for i, v := range s.y[0].Pix {
			y.Pix[i] = usual * float32(math.Log(float64(max((v-black)/usual, 0.02))))
		}
	}
	streaks, err := streaksIn(ctx, s, y, st.across, lumaRounds)
	if err != nil {
		return nil, err
	}
	out := s.with([]Plane{minus(y, streaks)})
	if st.shadows {
		for i, v := range s.y[0].Pix {
			streaks.Pix[i] = float32(math.Exp(float64(max(-2, min(2, -streaks.Pix[i]/usual)))))
			out.y[0].Pix[i] = (v-black)*streaks.Pix[i] + black
		}
	}
	for _, chroma := range s.y[1:] {
		if st.shadows {
			chroma = product(chroma, streaks)
		}
		own, err := streaksIn(ctx, s, chroma, st.across, chromaRounds)
		if err != nil {
			return nil, err
		}
		out.y = append(out.y, minus(chroma, own))
	}
	return out, nil
}

// streaksIn returns the streaks in one plane of a sheet. Each round models the picture afresh, from the last round's.
func streaksIn(ctx context.Context, s *sheet, y Plane, across vec, rounds int) (streaks Plane, err error) {
	y = plane.Clone(y)
	plane.Centre(y.Pix)
	f, picture := newField(s.width, s.height), y
	shade := f.gains(shadeOf(y))
	var own, power Plane
	for round := range rounds {
		if round < measuringRounds {
			old := power
			own = f.gains(measureRidge(y, s.with([]Plane{picture}).plainness(), across).at)
			if power = combined(1, own, 1, shade); round > 0 {
				f.respect(old, power)
			}
		}
		if err = f.solve(ctx, y, power, newPrior(picture, s.known, power.Width, power.Height)); err != nil {
			return Plane{}, err
		}
		streaks = f.part(own, s.width, s.height)
		picture = minus(y, streaks)
	}
	return streaks, nil
}
