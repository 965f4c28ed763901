package identify

import (
	"math"
	"slices"
	"sync"

	"chilasso/internal/sys/kernel"
)

const (
	// bispectrumSide is the window for third-order statistics. Larger ones cost more and tell no more.
	bispectrumSide = 12
	bispectrumSize = bispectrumSide * bispectrumSide
)

// triads lists the triples of non-zero frequencies that add up to zero, one
// for each triple and its negative.
var triads = sync.OnceValue(func() [][3]uint8 {
	const n = bispectrumSide
	var list [][3]uint8
	for a := 1; a < bispectrumSize; a++ {
		for b := a; b < bispectrumSize; b++ {
			c := opposite((a/n+b/n)%n*n+(a+b)%n, n)
			negated := []int{opposite(a, n), opposite(b, n), opposite(c, n)}
			slices.Sort(negated)
			if b <= c && slices.Compare([]int{a, b, c}, negated) <= 0 {
				list = append(list, [3]uint8{uint8(a), uint8(b), uint8(c)})
			}
		}
	}
	return list
})

// A bispectrum holds mean products of three Fourier coefficients. They tell
// bright spots from dark ones and ridges from grooves, which power cannot.
type bispectrum struct {
	regions kernel.Mat // a row has the real and imaginary part for each triad
	power   []float32  // in the same windows, with the floor from missing pixels
}

// measureBispectrum returns nil if the sample is too small. The spectrum of
// the same images says how their gaps lie.
func measureBispectrum(s *sample, unit float64, gaps *spectrum, regions int) *bispectrum {
	s.windows = slices.DeleteFunc(s.windows, func(w window) bool {
		width, height := s.size(w)
		return width*height < bispectrumSize
	})
	if len(s.windows) < 2*regions {
		return nil
	}
	m := &bispectrum{regions: kernel.NewMat(regions, 2*len(triads())), power: make([]float32, bispectrumSize)}
	for r := range regions {
		lo, hi := s.region(r, regions)
		m.measureRegion(m.regions.Row(r), s, s.windows[lo:hi], unit, gaps)
	}
	return m
}

// measureRegion fills one row. With a share p of the pixels known at random,
// three different pixels are all known p times as often as one pixel taken
// twice with another, and so on, so those terms are weighted apart.
func (m *bispectrum) measureRegion(row []float32, s *sample, windows []window, unit float64, gaps *spectrum) {
	f := newDFT(bispectrumSide)
	values, weights := make([]float32, bispectrumSize), make([]float32, bispectrumSize)
	var coefficients, twice [256]complex128 // any uint8 is in range
	var power [bispectrumSize]float32
	var thrice float64
	var weightSquares, weightCubes float32
	list := triads()
	sums := make([]complex128, len(list))
	for at, w := range windows {
		p := float64(1 - gaps.leakIn(s, windows[at:at+1]))
		root := math.Cbrt(1 / (p * p))
		s.cut(values, weights, w, unit)
		f.transform(values)
		for i, v := range values {
			coefficients[i] = complex(root*float64(f.re[i]), root*float64(f.im[i]))
			power[i] += (f.re[i]*f.re[i] + f.im[i]*f.im[i]) / float32(p)
			weightSquares += weights[i] * weights[i]
			weightCubes += weights[i] * weights[i] * weights[i]
			values[i], thrice = v*v, thrice+float64(v*v*v)*(1-3/p+2/(p*p))
		}
		for i, t := range list {
			sums[i] += coefficients[t[0]] * coefficients[t[1]] * coefficients[t[2]]
		}
		if p < 1 {
			f.transform(values)
			weight := (1/p - 1/(p*p)) / root
			for i, c := range coefficients[:bispectrumSize] {
				twice[i] += c * complex(weight*float64(f.re[i]), -weight*float64(f.im[i]))
			}
		}
	}
	for i, t := range list {
		sum := sums[i] + twice[t[0]] + twice[t[1]] + twice[t[2]] + complex(thrice, 0)
		row[2*i], row[2*i+1] = float32(real(sum))/weightCubes, float32(imag(sum))/weightCubes
	}
	kernel.Axpy(m.power, 1/(weightSquares*float32(m.regions.Rows)), power[:])
}

// triadProducts returns for each element of a bispectrum the product of its three frequencies' factors.
func triadProducts(factors []float32) []float32 {
	products := make([]float32, 0, 2*len(triads()))
	for _, t := range triads() {
		product := factors[t[0]] * factors[t[1]] * factors[t[2]]
		products = append(products, product, product)
	}
	return products
}
