package experiment

import (
	"math/rand/v2"
	"slices"

	"chilasso/internal/app/mixing"
	"chilasso/internal/plane/metrics"
)

// collection is mixtures, one after another, and what each digit adds to them.
type collection struct {
	n              int
	mixtures       []float32
	centred, means []float32     // the mixtures without their means, and those
	sources        [10][]float32 // nil for an absent digit
	from           [10]int       // the first mixture that holds it
}

// draw makes a case's collections of n mixtures from a pool. The first pair is 3 and 5, as in the paper's figure.
func (t *digitTrials) draw(c digitCase, pool [10][][]float32, count, n int, random *rand.Rand) []collection {
	length, order := t.side*t.side, random.Perm(10)
	if c.digits == 0 {
		n = n * 9 / 10
	}
	all := make([]collection, count)
	for k := range all {
		made := collection{n: n}
		digits := random.Perm(10)[:2]
		switch {
		case c.digits == 0:
			digits, made.from[7] = []int{3, 5, 7}, n-n/6
		case c.digits == 1:
			digits = order[k : k+1]
		case k == 0:
			digits = []int{3, 5}
		}
		sum := floatImage(nil, length, n)
		for _, digit := range digits {
			made.sources[digit] = make([]float32, made.from[digit]*length)
			for range n - made.from[digit] {
				made.sources[digit] = append(made.sources[digit], pool[digit][random.IntN(len(pool[digit]))]...)
			}
			for i, v := range made.sources[digit] {
				sum.Pix[i] += v
			}
		}
		mixing.AddNoise(sum, c.noise, random)
		mixing.Drop(sum, c.missing, random)
		made.mixtures = sum.Pix
		made.centred, made.means = centred(sum.Pix, length)
		all[k] = made
	}
	return all
}

func (t *digitTrials) testSet(c digitCase) []collection {
	return t.draw(c, t.test, t.collections(c.digits), t.mixtures(), t.random("test", c.digits))
}

func (c *collection) holds(i, digit int) bool { return c.sources[digit] != nil && i >= c.from[digit] }

// errorOf compares each true digit with its estimate, which is nil if that is zero.
func (c *collection) errorOf(part func(digit int) []float32) float64 {
	var squared, present float64
	for digit, source := range c.sources {
		if source == nil {
			continue
		}
		estimate := part(digit)
		if estimate == nil {
			estimate = make([]float32, len(source))
		}
		squared += metrics.MSE(estimate, source)
		present++
	}
	return squared / present
}

func (c *collection) hamming(uses func(i, digit int) bool) float64 {
	return hamming(c.n, 10, uses, c.holds)
}

// parts returns what each digit's codes stand for, with an even share of the mixture's mean where that digit is present.
func (c *collection) parts(coded *codes) func(digit int) []float32 {
	return func(digit int) []float32 {
		part := coded.part(digit)
		for i, image := range slices.Collect(slices.Chunk(part, len(part)/c.n)) {
			if !c.holds(i, digit) {
				continue
			}
			present := float32(0)
			for other := range c.sources {
				if c.holds(i, other) {
					present++
				}
			}
			for j := range image {
				image[j] += c.means[i] / present
			}
		}
		return part
	}
}
