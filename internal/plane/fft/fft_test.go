package fft

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"chilasso/patches"

	"pgregory.net/rapid"
)

func noise(width, height int) patches.Plane {
	p, random := patches.NewPlane(width, height), rand.New(rand.NewPCG(1, 1))
	for i := range p.Pix {
		p.Pix[i] = float32(random.NormFloat64())
	}
	return p
}

// bin is the transform by its definition.
func bin(p patches.Plane, x, y int) (sum complex128) {
	for i, v := range p.Pix {
		sum += cmplx.Rect(float64(v), -2*math.Pi*(float64(x*(i%p.Width))/float64(p.Width)+float64(y*(i/p.Width))/float64(p.Height)))
	}
	return sum
}

func TestTransformMatchesItsDefinition(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		w, h := rapid.IntRange(1, 40).Draw(t, "width"), rapid.IntRange(1, 40).Draw(t, "height")
		x, y := rapid.IntRange(0, w-1).Draw(t, "x"), rapid.IntRange(0, h-1).Draw(t, "y")
		p, plan := noise(w, h), New(w, h)
		want := bin(p, x, y)
		if got := plan.Coefficients(p)(x-w, y); cmplx.Abs(complex128(got)-want) > 1e-3 {
			t.Fatalf("the bin is %v, want %v", got, want)
		}
		if got, want := plan.Power(p).Pix[y*w+x], real(want*cmplx.Conj(want))/float64(w*h); math.Abs(float64(got)-want) > 1e-3 {
			t.Fatalf("the power is %v, want %v", got, want)
		}
	})
}

func TestFilterIsAConvolution(t *testing.T) {
	for _, size := range [][2]int{{24, 35}, {7, 36}, {30, 13}} {
		w, h := size[0], size[1]
		p, got, gains, plan := noise(w, h), patches.NewPlane(w, h), patches.NewPlane(w, h), New(w, h)
		for i := range gains.Pix { // of the sum of two diagonal neighbours
			gains.Pix[i] = float32(2 * math.Cos(2*math.Pi*(Frequency(i%w, w)+Frequency(i/w, h))))
		}
		plan.Filter(got, p, plan.Response(gains))
		for i, v := range got.Pix {
			want := p.Pix[(i/w+1)%h*w+(i+1)%w] + p.Pix[(i/w+h-1)%h*w+(i+w-1)%w]
			if math.Abs(float64(v-want)) > 1e-4 {
				t.Fatalf("%v: pixel %d is %v, want %v", size, i, v, want)
			}
		}
	}
}

func TestSynthesizeMakesAWave(t *testing.T) {
	got := patches.NewPlane(20, 16)
	New(20, 16).Synthesize(got, func(set func(x, y int, c complex64)) { set(3, -5, complex(0, -160)) })
	for i, v := range got.Pix {
		if want := math.Sin(2 * math.Pi * (3*float64(i%20)/20 - 5*float64(i/20)/16)); math.Abs(float64(v)-want) > 1e-5 {
			t.Fatalf("pixel %d is %v, want %v", i, v, want)
		}
	}
}

func BenchmarkFilter(b *testing.B) {
	p, plan := noise(576, 576), New(576, 576)
	r := plan.Response(p)
	for dst := noise(576, 576); b.Loop(); {
		plan.Filter(dst, p, r)
	}
}

func TestSharedTransformsMatchSeparateOnes(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		w, h := rapid.IntRange(1, 40).Draw(t, "width"), rapid.IntRange(1, 40).Draw(t, "height")
		p, plan := noise(w, h), New(w, h)
		want, first, second, own := noise(w, h), noise(w, h), noise(w, h), noise(w, h)
		r := plan.Response(plan.Power(p))
		plan.Filter(want, p, r)
		plan.FilterTwice(first, second, p, make(Response, len(r)), r)
		plan.FilterByPower(own, own, func(patches.Plane) {})
		if !slices.Equal(second.Pix, want.Pix) || !slices.Equal(own.Pix, want.Pix) || !slices.Equal(first.Pix, make([]float32, w*h)) {
			t.Fatal("the results differ")
		}
	})
}
