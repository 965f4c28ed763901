package periodic

import (
	"cmp"
	"image"
	"math"
	"math/rand/v2"
	"slices"

	"chilasso/internal/plane"
	"chilasso/internal/sys/kernel"
	"chilasso/patches"
)

const (
	// ringPoints is how many pixels of a ring are compared. Fewer are faster, and match more often by chance.
	ringPoints = 800
	// leastOverlap is the share of them that a shift must lay on known pixels.
	leastOverlap = 0.3
	// overlapCost is added to a mismatch for the share that does not, since a small overlap may match by chance.
	overlapCost = 0.2
	// A shift's mismatch is 0 for a perfect copy and 2 for unrelated content. A pattern has witnesses shifts
	// within mostDecay of its best, and below faintPattern or plainPattern. Higher limits find fainter
	// patterns, and take edges and folds for patterns, which patches follow better.
	witnesses, mostDecay, faintPattern, plainPattern = 8, 0.3, 1.1, 0.6
	// laxity is how far from the best mismatch towards that of unrelated content a shift may lie.
	laxity = 0.4
	// matchScale is the blur, in pixels, above which shading is left out of the comparison.
	matchScale = 4
)

// shift is a vector under which a ring meets itself.
type shift struct {
	by       image.Point
	mismatch float32
}

// levelled returns the detail of a plane at about unit contrast everywhere, so that a few strong edges
// do not outvote a faint pattern. Missing pixels are zero in it, and one in the second plane.
func levelled(luma patches.Plane) (detail, missing patches.Plane) {
	const floor = 0.05 // of the mean power; keeps the noise of plain areas down
	// The means are smooth, so they are taken at half the size.
	detail = plane.Doubled(plane.BlurKnown(plane.HalvedKnown(luma, 1), matchScale/2), luma.Width, luma.Height)
	kernel.Combine(detail.Pix, 1, luma.Pix, -1, detail.Pix)
	gains := plane.HalvedKnown(plane.Inner([]patches.Plane{detail}, []patches.Plane{detail}), 1)
	_, typical, _ := plane.Stats(gains)
	for i, power := range plane.BlurKnown(gains, matchScale).Pix {
		gains.Pix[i] = 1 / float32(math.Sqrt(float64(power)+floor*typical+tiny))
	}
	missing = plane.Doubled(gains, luma.Width, luma.Height)
	for i, gain := range missing.Pix {
		if detail.Pix[i], missing.Pix[i] = gain*detail.Pix[i], 0; plane.Missing(detail.Pix[i]) {
			detail.Pix[i], missing.Pix[i] = 0, 1
		}
	}
	return detail, missing
}

// mismatches compares a ring with its copies up to reach pixels away. The middle of the result is no shift.
func mismatches(luma patches.Plane, ring []image.Point, reach int) patches.Plane {
	detail, missing := levelled(luma)
	var values, zeros kernel.Template
	var power, points float32
	random := rand.New(rand.NewPCG(1, 1))
	for _, at := range ring {
		if random.IntN(len(ring)) < ringPoints {
			v, offset := detail.Pix[at.Y*luma.Width+at.X], (at.Y-reach)*luma.Width+at.X-reach
			values.Add(offset, v)
			zeros.Add(offset, 0)
			power, points = power+v*v, points+1
		}
	}
	all, lost := patches.NewPlane(2*reach+1, 2*reach+1), make([]float32, 2*reach+1)
	for y := range all.Height {
		row := plane.Row(all, y)
		kernel.Distances(row, detail.Pix[y*luma.Width:], &values)
		kernel.Distances(lost, missing.Pix[y*luma.Width:], &zeros)
		for x, d := range row {
			// A point that falls on a missing pixel adds its own power.
			overlap := 1 - lost[x]/points
			if row[x] = (d/power-1+overlap)/overlap + overlapCost*(1-overlap); !(overlap >= leastOverlap && power > 0) {
				row[x] = math.MaxFloat32
			}
		}
	}
	return all
}

// bestShifts returns the useful pits of the mismatches that are nearly as deep as the deepest, best
// first, or nil if they are not those of a pattern with at most the worst mismatch.
func bestShifts(all patches.Plane, worst float32, useful func(by image.Point) bool) (shifts []shift) {
	const apart = 1 // a pit is the lowest point within so many pixels
	reach := all.Width / 2
	for y := apart; y < all.Height-apart; y++ {
		for x := apart; x < all.Width-apart; x++ {
			v := all.Pix[y*all.Width+x]
			pit := v < worst+laxity*(2-worst) && (x != reach || y != reach)
			for dy := -apart; pit && dy <= apart; dy++ {
				pit = v <= slices.Min(plane.Row(all, y+dy)[x-apart:x+apart+1])
			}
			if pit && useful(image.Pt(x-reach, y-reach)) {
				shifts = append(shifts, shift{image.Pt(x-reach, y-reach), v})
			}
		}
	}
	slices.SortStableFunc(shifts, func(a, b shift) int { return cmp.Compare(a.mismatch, b.mismatch) })
	if len(shifts) < witnesses || shifts[witnesses-1].mismatch > min(worst, shifts[0].mismatch+mostDecay) {
		return nil
	}
	limit := shifts[0].mismatch + laxity*(2-shifts[0].mismatch)
	return slices.DeleteFunc(shifts, func(s shift) bool { return s.mismatch > limit })
}
