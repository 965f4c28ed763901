package fixed

import (
	"math"

	"chilasso/internal/plane"
)

// agreement regresses the gradients of a frame on those of a pattern, both logarithms, and returns the slope and its
// error variance. The slope is 1 if the frame has the pattern, and 0 if not. Blocks in which the picture is smooth count most.
// A gradient spans step pixels.
func agreement(frame, pattern plane.Plane, step int) (slope, variance float64) {
	const (
		block       = 16 // pixels
		independent = 12 // about how many of a block's gradients are
	)
	var sum, weight float64
	for top := 0; top < frame.Height; top += block {
		for left := 0; left < frame.Width; left += block {
			var pp, pf, ff, n float64
			add := func(i, j int) {
				if p, f := float64(pattern.Pix[j]-pattern.Pix[i]), float64(frame.Pix[j]-frame.Pix[i]); !math.IsNaN(p + f) {
					pp, pf, ff, n = pp+p*p, pf+p*f, ff+f*f, n+1
				}
			}
			for y := top; y < min(top+block, frame.Height-step); y++ {
				for x := left; x < min(left+block, frame.Width-step); x++ {
					i := y*frame.Width + x
					add(i, i+step)
					add(i, i+step*frame.Width)
				}
			}
			if pp == 0 || ff == 0 { // a clipped block shows nothing either way
				continue
			}
			noise := (ff - pf*pf/pp + n*quietest*quietest) / independent
			sum, weight = sum+pf/noise, weight+pp/noise
		}
	}
	if weight == 0 {
		return 1, math.Inf(1)
	}
	return sum / weight, 1 / weight
}
