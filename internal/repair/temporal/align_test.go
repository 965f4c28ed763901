package temporal

import (
	"math"
	"testing"

	"chilasso/imgio"
)

// waves is a picture that can be drawn exactly under any shift.
func waves(by shift, gain float64) *imgio.Image {
	m := imgio.New(160, 160, 1)
	for i := range m.Pix {
		x, y := float64(i%m.Width)-by.x, float64(i/m.Width)-by.y
		for k := 1.0; k <= 12; k++ {
			m.Pix[i] += float32(gain * math.Sin(0.05*k*(x*math.Cos(2.4*k)+y*math.Sin(2.4*k))+k*k))
		}
	}
	return m
}

func TestAlignFindsAShiftToAFractionOfAPixel(t *testing.T) {
	own := viewOf(waves(shift{}, 1))
	for _, want := range []shift{{}, {0.5, -1.25}, {-13.4, 7.7}, {35, 2}} {
		got, sums := align(own, viewOf(waves(want, -2)))
		if math.Hypot(got.x-want.x, got.y-want.y) > 0.15 || math.Abs(sums.xy/sums.xx+0.5) > 0.02 {
			t.Errorf("the shift %v is found as %v, with gain %.3f", want, got, sums.xy/sums.xx)
		}
	}
}
