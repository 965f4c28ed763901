package nonlocal

import (
	"image"
	"math"
	"slices"

	"chilasso/internal/sys/kernel"
	"chilasso/patches"
)

// search finds the patches that are most like a given one.
type search struct {
	side, reach, members int
	template             kernel.Template
	distances            []float32
	// A candidate has the bits of its distance above its place, so that candidates sort as numbers.
	candidates []uint64
}

// nearest appends to group the places of the patch at a corner and of those within reach that are
// most like it. Patches with a missing pixel are passed over.
func (s *search) nearest(group []int32, p patches.Plane, at image.Point) []int32 {
	own := at.Y*p.Width + at.X
	s.template.Reset()
	for y := range s.side {
		for x, v := range p.Pix[own+y*p.Width:][:s.side] {
			s.template.Add(y*p.Width+x, v)
		}
	}
	left, right := max(at.X-s.reach, 0), min(at.X+s.reach, p.Width-s.side)
	s.distances, s.candidates = slices.Grow(s.distances[:0], right-left+1)[:right-left+1], s.candidates[:0]
	others, limit := s.members-1, float32(math.Inf(1))
	for turn := range 2*s.reach + 1 { // the nearest rows first, as they lower the limit soonest
		y := at.Y + (turn+1)/2*(1-turn%2*2)
		if y < 0 || y > p.Height-s.side {
			continue
		}
		first := y*p.Width + left
		kernel.Distances(s.distances, p.Pix[first:], &s.template)
		for i, d := range s.distances {
			if d < limit && first+i != own {
				s.candidates = append(s.candidates, uint64(math.Float32bits(d))<<32|uint64(first+i))
			}
		}
		if len(s.candidates) >= 2*others {
			s.candidates = smallest(s.candidates, others)
			limit = math.Float32frombits(uint32(s.candidates[others-1] >> 32))
		}
	}
	group = append(group, int32(own))
	for _, c := range smallest(s.candidates, others) {
		group = append(group, int32(uint32(c)))
	}
	return group
}

// smallest reorders distinct keys and returns the n smallest. If it drops any, the largest that it keeps comes last.
func smallest(keys []uint64, n int) []uint64 {
	if len(keys) <= n {
		return keys
	}
	for lo, hi := 0, len(keys)-1; lo < hi; {
		keys[(lo+hi)/2], keys[hi] = keys[hi], keys[(lo+hi)/2]
		pivot, below := keys[hi], lo
		for i, key := range keys[lo:hi] {
			keys[lo+i], keys[below] = keys[below], key
			below += int((key - pivot) >> 63) // no branch to mispredict
		}
		keys[below], keys[hi] = pivot, keys[below]
		if below >= n-1 {
			hi = below - 1
		}
		if below <= n-1 {
			lo = below + 1
		}
	}
	return keys[:n]
}
