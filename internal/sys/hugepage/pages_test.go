package hugepage

import (
	"slices"
	"testing"
)

func TestMakeGivesZerosOfAnyLength(t *testing.T) {
	for _, n := range []int{0, 1, leastHuge/4 - 1, leastHuge / 4, leastHuge + 3} {
		if data := Make[float32](n); !slices.Equal(data, make([]float32, n)) {
			t.Errorf("asked for %d, got %d values, or not all zero", n, len(data))
		}
	}
}
