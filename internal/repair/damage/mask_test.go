package damage

import (
	"testing"

	"pgregory.net/rapid"
)

func TestSpreadMatchesItsDefinition(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		width, height := rapid.IntRange(1, 9).Draw(t, "width"), rapid.IntRange(1, 9).Draw(t, "height")
		steps, value := rapid.IntRange(0, 3).Draw(t, "steps"), rapid.Bool().Draw(t, "value")
		mask := make([]bool, width*height)
		for i := range mask {
			mask[i] = (rapid.IntRange(0, 12).Draw(t, "pixel") == 12) == value
		}
		for i, got := range spread(mask, width, value, steps) {
			want := !value
			for j, v := range mask {
				if dx, dy := i%width-j%width, i/width-j/width; v == value && max(dx, -dx, dy, -dy) <= steps {
					want = value
				}
			}
			if got != want {
				t.Fatalf("pixel %d is %v", i, got)
			}
		}
	})
}

func TestCountJoinsCornersButNotRowEnds(t *testing.T) {
	var mask []bool
	for _, c := range "#...#" + "#...." + ".#.##" {
		mask = append(mask, c == '#')
	}
	if marks, pixels := Count(mask, 5); marks != 3 || pixels != 6 {
		t.Errorf("got %d marks of %d pixels, want 3 of 6", marks, pixels)
	}
}
