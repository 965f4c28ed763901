package nonlocal

import (
	"cmp"
	"image"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"chilasso/imgio"
	"chilasso/internal/plane"
	"chilasso/patches"
)

var grouping = Grouping{Side: 8, Stride: 6, Reach: 12, Members: 32}

func distance(a, b []float32) float64 {
	var sum float64
	for i, v := range a {
		sum += float64(v-b[i]) * float64(v-b[i])
	}
	return math.Sqrt(sum / float64(len(a)))
}

func noise(width, height int, seed uint64) patches.Plane {
	p, random := patches.NewPlane(width, height), rand.New(rand.NewPCG(seed, 1))
	for i := range p.Pix {
		p.Pix[i] = float32(random.NormFloat64())
	}
	return p
}

func TestSearchAgreesWithSortingAllPatches(t *testing.T) {
	const side, reach, members = 5, 7, 9
	p, s := noise(30, 22, 1), search{side: side, reach: reach, members: members}
	p.Pix[10*30+14] = plane.NaN
	for _, at := range []image.Point{{0, 0}, {25, 17}, {7, 9}, {20, 3}} {
		own, other, apart := make([]float32, side*side), make([]float32, side*side), map[int32]float64{}
		p.Read(own, at, side)
		var want []int32
		for y := max(0, at.Y-reach); y <= min(p.Height-side, at.Y+reach); y++ {
			for x := max(0, at.X-reach); x <= min(p.Width-side, at.X+reach); x++ {
				if p.Read(other, image.Pt(x, y), side); !plane.HasHoles(other) {
					want, apart[int32(y*p.Width+x)] = append(want, int32(y*p.Width+x)), distance(own, other)
				}
			}
		}
		closer := func(a, b int32) int { return cmp.Compare(apart[a], apart[b]) }
		got := s.nearest(nil, p, at)
		slices.SortFunc(got, closer)
		if slices.SortFunc(want, closer); !slices.Equal(got, want[:members]) {
			t.Errorf("at %v: got %v, want %v", at, got, want[:members])
		}
	}
}

func TestRefineRecoversAWeaveInAnyUnitsOnAnyThreads(t *testing.T) {
	const width, height = 80, 70
	refined := func(unit float64, threads int) []float32 {
		truth, holes, random := imgio.New(width, height, 3), make([]bool, width*height), rand.New(rand.NewPCG(1, 2))
		for i := range holes {
			holes[i] = random.Float64() < 0.6
		}
		for i := range truth.Pix {
			x, y, c := float64(i%width), float64(i/width%height), float64(i/len(holes))
			truth.Pix[i] = float32(unit * (math.Sin(1.1*x+0.3*y+c) + math.Sin(0.9*y)))
		}
		m := truth.Clone()
		for i := range m.Pix {
			if holes[i%len(holes)] {
				m.Pix[i] = 0
			}
		}
		if err := Refine(t.Context(), m, holes, Effort{grouping, 6, 3}, threads, func(float64) {}); err != nil {
			t.Fatal(err)
		}
		for i, v := range m.Pix {
			if !holes[i%len(holes)] && v != truth.Pix[i] {
				t.Fatalf("known value %d changed", i)
			}
		}
		if left := distance(m.Pix, truth.Pix) / unit; !(left < 0.1) {
			t.Errorf("in units of %g an error of 0.77 fell to %.3f only", unit, left)
		}
		return m.Pix
	}
	refined(1e25, 1)
	if !slices.Equal(refined(1e-9, 1), refined(1e-9, 3)) {
		t.Error("the result depends on the number of threads")
	}
}
