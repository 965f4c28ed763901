package patches_test

import (
	"fmt"
	"image"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"chilasso/patches"

	"pgregory.net/rapid"
)

func TestRoundTripIsExactAtAnySizeAndStride(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		side := rapid.IntRange(1, 13).Draw(t, "side")
		plane := patches.NewPlane(side+rapid.IntRange(0, 30).Draw(t, "wider"), side+rapid.IntRange(0, 30).Draw(t, "taller"))
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		back := patches.NewPlane(plane.Width, plane.Height)
		for i := range plane.Pix {
			plane.Pix[i], back.Pix[i] = float32(random.NormFloat64()), float32(math.NaN())
		}
		grid, err := patches.NewGrid(plane.Width, plane.Height, side, rapid.IntRange(1, 20).Draw(t, "stride"))
		if err != nil {
			t.Fatal(err)
		}
		average, patch, seen := patches.NewAverage(side, back), make([]float32, side*side), map[image.Point]bool{}
		for at := range grid.Shifted(image.Pt(random.IntN(40)-20, random.IntN(40)-20)).Corners() {
			if seen[at] {
				t.Fatalf("%v comes twice", at)
			}
			seen[at] = true
			plane.Read(patch, at, side)
			average.Add(at, 0.1+random.Float32(), patch)
		}
		if !slices.Equal(back.Pix, plane.Pix) {
			t.Fatal("the round trip changed or left out a pixel")
		}
	})
}

func TestStrideOneGivesEveryPatch(t *testing.T) {
	grid, _ := patches.NewGrid(20, 15, 12, 1)
	if n := len(slices.Collect(grid.Corners())); n != 9*4 {
		t.Fatalf("got %d patches, want 36", n)
	}
}

func TestAverageWeighsPatchesAndSparesOtherPixels(t *testing.T) {
	a, b := patches.Plane{Width: 2, Height: 1, Pix: []float32{7, 7}}, patches.NewPlane(2, 1)
	average := patches.NewAverage(1, a, b)
	average.Add(image.Pt(0, 0), 1, []float32{0, 8})
	average.Add(image.Pt(0, 0), 3, []float32{4, 0})
	if !slices.Equal(a.Pix, []float32{3, 7}) || !slices.Equal(b.Pix, []float32{2, 0}) {
		t.Fatalf("got %v and %v, want [3 7] and [2 0]", a.Pix, b.Pix)
	}
}

func TestPlaneSmallerThanPatchIsRefused(t *testing.T) {
	if _, err := patches.NewGrid(11, 40, 12, 4); err == nil || !strings.Contains(err.Error(), "11x40") {
		t.Fatalf("got %v", err)
	}
}

// Replace each 2x2 patch by its first pixel, and average the patches back.
func Example() {
	plane := patches.Plane{Width: 3, Height: 2, Pix: []float32{0, 4, 8, 0, 4, 8}}
	grid, _ := patches.NewGrid(plane.Width, plane.Height, 2, 1)
	out := patches.NewPlane(plane.Width, plane.Height)
	average, patch := patches.NewAverage(2, out), make([]float32, 4)
	for at := range grid.Corners() {
		plane.Read(patch, at, 2)
		average.Add(at, 1, slices.Repeat(patch[:1], 4))
	}
	fmt.Printf("%.1f\n", out.Pix)
	// Output: [0.0 2.0 4.0 0.0 2.0 4.0]
}
