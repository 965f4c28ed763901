package dataset

import (
	"math"
	"math/rand/v2"
)

// strokes are the points, on a pad of 10 x 10, that a pen passes to write each digit.
var strokes = [10][][2]float64{
	{{5, 0}, {2, 1.5}, {1, 5}, {2, 8.5}, {5, 10}, {8, 8.5}, {9, 5}, {8, 1.5}, {5, 0}},
	{{5.3, 0}, {5, 5}, {4.8, 10}},
	{{1.5, 2}, {4, 0}, {7, 0.5}, {8, 3}, {5, 7}, {1, 10}, {5, 9.6}, {9.5, 10}},
	{{1.5, 1}, {5, 0}, {8, 2}, {4, 4.7}, {8.5, 6.5}, {7.5, 9.3}, {4.5, 10}, {1, 9}},
	{{3, 0}, {1, 6}, {9, 5.8}, {7, 6}, {7.5, 0.5}, {6.8, 10}},
	{{9, 0}, {2.5, 0.3}, {2, 4.3}, {6, 4}, {8.5, 6.5}, {7, 9.5}, {4, 10}, {1, 8.8}},
	{{6.5, 0}, {3, 3}, {1.8, 7}, {4, 10}, {7.5, 9}, {8.3, 6.3}, {5.5, 5}, {2.5, 7}},
	{{1, 0.5}, {9, 0.2}, {6, 5}, {4.3, 10}},
	{{5, 0}, {2, 2}, {5, 4.8}, {8, 7.8}, {5, 10}, {2, 8}, {5, 4.8}, {8, 1.7}, {5, 0}},
	{{7.8, 1.5}, {5, 0}, {2, 2}, {2.5, 4.6}, {5.5, 4.8}, {7.8, 2}, {7.3, 6}, {6.3, 10}},
}

// GenerateDigits writes 16 x 16 digits in an unsteady hand, so many of each for training and for testing.
func GenerateDigits(train, test int, seed uint64) *Digits {
	rng := rand.New(rand.NewPCG(seed, 3))
	d := &Digits{Side: 16}
	for digit, stroke := range strokes {
		all := make([][]float32, train+test)
		for i := range all {
			all[i] = write(stroke, d.Side, rng)
		}
		d.Train[digit], d.Test[digit] = all[:train], all[train:]
	}
	return d
}

// write draws a stroke at a random width, slant and thickness, with each point a little astray.
func write(stroke [][2]float64, side int, rng *rand.Rand) []float32 {
	scale, middle := float64(side)/13, float64(side-1)/2
	width, slant, pen := 1+0.12*rng.NormFloat64(), 0.15*rng.NormFloat64(), 1.2+0.6*rng.Float64()
	pixels := make([]float32, side*side)
	var fromX, fromY float64
	for k, point := range stroke {
		u, v := point[0]-5+0.45*rng.NormFloat64(), point[1]-5+0.45*rng.NormFloat64()
		toX, toY := middle+scale*(width*u+slant*v), middle+scale*v
		for i := 0; k > 0 && i < len(pixels); i++ {
			x, y, dx, dy := float64(i%side)-fromX, float64(i/side)-fromY, toX-fromX, toY-fromY
			along := min(1, max(0, (x*dx+y*dy)/(dx*dx+dy*dy+1e-9)))
			pixels[i] = max(pixels[i], float32(min(1, pen-math.Hypot(x-along*dx, y-along*dy))))
		}
		fromX, fromY = toX, toY
	}
	return pixels
}
