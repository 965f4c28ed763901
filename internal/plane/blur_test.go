package plane

import (
	"math"
	"testing"

	"chilasso/patches"
)

func TestBlurDampsAWaveAsAGaussianDoes(t *testing.T) {
	const size = 161
	for _, sigma := range []float64{1, 3, 5, 12} {
		p, frequency := patches.NewPlane(size, size), 1/(sigma*math.Sqrt2)
		for i := range p.Pix {
			p.Pix[i] = float32(math.Cos(frequency * float64(i%size+i/size-size+1)))
		}
		if got, want := float64(Row(Blur(p, sigma), size/2)[size/2]), math.Exp(-0.5); math.Abs(got-want) > 0.04 {
			t.Errorf("a blur of %v leaves %.3f of the wave, want %.3f", sigma, got, want)
		}
	}
}

func TestSpanAndMeanRestoreARamp(t *testing.T) {
	const size = 50
	ramp := func(i int) float32 { return float32(i%size+2*(i/size)) / size }
	p := patches.NewPlane(size, size)
	for i := range p.Pix {
		if p.Pix[i] = ramp(i); math.Hypot(float64(i%size-25), float64(i/size-25)) < 15 {
			p.Pix[i] = NaN
		}
	}
	const middle = 25*size + 25
	if wide, narrow := BlurKnown(p, 7).Pix[middle], BlurKnown(p, 1).Pix[middle]; !(math.Abs(float64(wide-ramp(middle))) < 0.1) || !Missing(narrow) {
		t.Errorf("the means amid the hole are %v and %v, want %v and none", wide, narrow, ramp(middle))
	}
	Span(p)
	for i, v := range p.Pix {
		if !(math.Abs(float64(v-ramp(i))) < 0.05) {
			t.Fatalf("pixel %d is %v, want %v", i, v, ramp(i))
		}
	}
}
