package samples

import (
	"math"
	"math/rand/v2"
)

// scratchedShare is the share of the pixels at which Scratches stops.
const scratchedShare = 0.08

// Scratches returns a mask, row by row, that is true on curved scratches two to
// four pixels wide and on specks of dust. They cover about 8% of the image.
func Scratches(width, height int, seed uint64) []bool {
	rng := rand.New(rand.NewPCG(seed, 2))
	mask, marked := make([]bool, width*height), 0
	enough := func() bool { return float64(marked) >= scratchedShare*float64(len(mask)) }
	dab := func(x, y, radius float64) {
		around(width, height, x, y, radius, func(i int, dx, dy float64) {
			if !mask[i] && dx*dx+dy*dy <= radius*radius {
				mask[i] = true
				marked++
			}
		})
	}
	w, h := float64(width), float64(height)
	for !enough() {
		x, y, heading := w*rng.Float64(), h*rng.Float64(), 2*math.Pi*rng.Float64()
		bend, radius := 0.004*rng.NormFloat64(), 1+rng.Float64()
		for steps := int(max(w, h) * lerp(0.2, 0.8, rng.Float64())); steps > 0 && !enough(); steps-- {
			dab(x, y, radius)
			heading += bend + 0.015*rng.NormFloat64()
			x, y = x+math.Cos(heading), y+math.Sin(heading)
		}
		if !enough() {
			dab(w*rng.Float64(), h*rng.Float64(), 1.5+2*rng.Float64())
		}
	}
	return mask
}
