package sight

import (
	"slices"
	"testing"

	"chilasso/patches"
)

func TestOpenedRemovesOnlyNarrowThings(t *testing.T) {
	for _, sign := range []float32{1, -1} {
		p, want := patches.NewPlane(40, 30), make([]float32, 40*30)
		for i := range p.Pix {
			x, y := i%40, i/40
			if want[i] = 0.5; x >= 3 && x < 3+openingSide && y >= 12 && y < 12+openingSide {
				want[i] += sign / 4
			}
			if p.Pix[i] = want[i]; x >= 20 && x < 20+openingSide-1 || y == 7 {
				p.Pix[i] += sign / 2
			}
		}
		if !slices.Equal(opened(p, sign), want) {
			t.Errorf("sign %v: the square is not all that is left", sign)
		}
	}
}
