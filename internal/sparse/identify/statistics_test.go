package identify

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"chilasso/imgio"
	"chilasso/internal/plane"

	"gonum.org/v1/gonum/dsp/fourier"
)

func TestFastLogarithmAndExponentialMatchMath(t *testing.T) {
	for x := float32(-29.9); x < 30; x += 0.0137 {
		want := math.Exp(float64(x))
		if got := float64(exp32(x)); math.Abs(got/want-1) > 3e-6 {
			t.Fatalf("exp(%v) is %v, not %v", x, want, got)
		}
		if got := log32(float32(want)); math.Abs(float64(got-x)) > 1e-5 {
			t.Fatalf("log(%v) is %v, not %v", want, x, got)
		}
	}
	if finite(log32(nan)) || finite(exp32(nan)) || exp32(1e9) != exp32(30) {
		t.Error("NaN is lost, or a huge power is not capped")
	}
}

func TestTransformMatchesGonum(t *testing.T) {
	const n = bispectrumSide
	random := rand.New(rand.NewPCG(1, 1))
	square, want := make([]float32, n*n), make([]complex128, n*n)
	for i := range square {
		square[i] = float32(random.NormFloat64())
		want[i] = complex(float64(square[i]), 0)
	}
	fft := fourier.NewCmplxFFT(n)
	for range 2 { // each pass transforms the rows and transposes
		turned := make([]complex128, n*n)
		for y := range n {
			for x, c := range fft.Coefficients(nil, want[y*n:][:n]) {
				turned[x*n+y] = c
			}
		}
		want = turned
	}
	f := newDFT(n)
	f.transform(square)
	for i, c := range want {
		if got := complex(float64(f.re[i]), float64(f.im[i])); cmplx.Abs(got-c) > 1e-4 {
			t.Fatalf("coefficient %d is %v, want %v", i, got, c)
		}
	}
}

// Independent exponential pixels have a flat spectrum of 1 and a flat bispectrum of 2, with or without gaps.
func TestMomentsOfSkewedNoise(t *testing.T) {
	for _, missing := range []float64{0, 0.5} {
		image, random := imgio.New(400, 400, 1), rand.New(rand.NewPCG(3, 3))
		for p := range image.Pix {
			image.Pix[p] = float32(random.ExpFloat64())
		}
		images := damage(one(image), 0, missing)
		second := measureSpectrum(newSample(images, spectrumSide, spectrumWindows, 0), 1)
		power, floor := second.power(0, second.windows.Rows)
		if got := plane.Mean(power) - floor; math.Abs(float64(got)-1) > 0.03 {
			t.Errorf("with %v missing: power %v, want 1", missing, got)
		}
		third := measureBispectrum(newSample(images, bispectrumSide, bispectrumWindows, 0), 1, second, regions)
		// Every other element is an imaginary part, which is 0.
		if got := 2 * plane.Mean(third.regions.Data); math.Abs(float64(got)-2) > 0.2 {
			t.Errorf("with %v missing: bispectrum %v, want 2", missing, got)
		}
	}
}
