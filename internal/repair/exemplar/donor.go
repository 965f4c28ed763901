package exemplar

import (
	"image"
	"math"
	"slices"

	"chilasso/internal/plane"
	"chilasso/internal/sys/kernel"
)

const (
	// A donor is judged by the detail of the settled pixels around the block, and with these weights by the outline of
	// the smooth fill within it, by contrast, which tells one kind of texture from another, and by tone and colour.
	outlineWeight, contrastWeight, toneWeight, colourWeight = 1.3, 1, 0.15, 0.5
	// What it costs a donor to be wholly filled in itself; to have served before, which would show as a
	// repeated blob; and to lie at the end of the reach, since what lies near is more likely the same stuff.
	unsoundCost, reuseCost, distanceCost = 1.5, 0.1, 0.3
	// The points at which donors are compared in detail, in outline and in what is smooth. Fewer are faster, and match more often by chance.
	detailPoints, outlinePoints, smoothPoints = 300, 100, 20
)

// donor is a shift from a block to a part of the image that is like it.
type donor struct {
	by     image.Point
	cost   float32
	weight float32 // among the block's donors; they add up to one
}

// findDonors returns a block's donors, the best first. There are none if the image has no room.
func (v *view) findDonors(b block, c *costs) []donor {
	own, within := v.inner(b.area), v.inner(b.searched(v.found.Bounds()))
	if own.Empty() {
		return nil
	}
	c.reset(image.Rectangle{within.Min, within.Max.Sub(own.Size()).Add(image.Pt(1, 1))}, own.Min)
	open := v.compare(b, own, c)
	v.addReuse(b, c)
	donors := v.shortlist(b, c)
	if len(donors) == 0 {
		return nil
	}
	v.preferTypical(donors, own.Min, open)
	if v.scale > 1 {
		donors[0].by = v.aligned(b, donors[0].by)
	}
	return donors
}

// compare adds the costs of being unlike a block, whose area is own in the view. It returns the open pixels of that.
func (v *view) compare(b block, own image.Rectangle, c *costs) (open []image.Point) {
	all := make([]image.Point, 0, own.Dx()*own.Dy())
	var settled []image.Point
	for i := range cap(all) {
		p := image.Pt(i%own.Dx(), i/own.Dx())
		at := own.Min.Add(p).Mul(v.scale).Add(v.window.Min)
		if all = append(all, p); v.open(b, at.X+v.scale/2, at.Y+v.scale/2) {
			open = append(open, p)
		} else {
			settled = append(settled, p)
		}
	}
	c.addUnlikeness(v.detail, sample(settled, detailPoints), 1)
	c.addUnlikeness(v.outline, sample(open, outlinePoints), outlineWeight*float32(len(open))/float32(len(all)))
	c.addPower(v.unsound, sample(open, outlinePoints), unsoundCost)
	few := slices.Concat(sample(open, smoothPoints), sample(settled, smoothPoints/2))
	for _, p := range v.contrasts {
		c.addDifference(p, few, contrastWeight/float32(len(v.contrasts)))
	}
	// A change of tone matters less amid strong detail.
	const plain = 0.05
	busy := plain + c.load(v.detail, sample(all, detailPoints))/float32(min(len(all), detailPoints))
	c.addDifference(v.tones[0], few, toneWeight/busy)
	for _, p := range v.tones[1:] {
		c.addDifference(p, few, colourWeight/busy)
	}
	return open
}

// addReuse adds the cost of overlapping earlier donors.
func (v *view) addReuse(b block, c *costs) {
	overlap := func(from, to, usedFrom, usedTo int) float32 {
		return float32(max(0, min(to, usedTo)-max(from, usedFrom))) / float32(to-from)
	}
	first, searched, across := b.bounds.Add(c.first.Sub(c.own).Mul(v.scale)), b.searched(v.found.Bounds()), c.lines[0]
	for _, used := range v.donors {
		if !used.Overlaps(searched) {
			continue
		}
		for x := range across {
			across[x] = overlap(first.Min.X+x*v.scale, first.Max.X+x*v.scale, used.Min.X, used.Max.X)
		}
		for y := range c.Height {
			if share := overlap(first.Min.Y+y*v.scale, first.Max.Y+y*v.scale, used.Min.Y, used.Max.Y); share > 0 {
				kernel.Axpy(plane.Row(c.Plane, y), reuseCost*share, across)
			}
		}
	}
}

// aligned returns the shift near a coarse one under which the settled pixels of a block's area fit best.
func (v *view) aligned(b block, coarse image.Point) image.Point {
	var settled []image.Point
	for y := b.area.Min.Y; y < b.area.Max.Y; y++ {
		for x := b.area.Min.X; x < b.area.Max.X; x++ {
			if !v.open(b, x, y) {
				settled = append(settled, image.Pt(x, y))
			}
		}
	}
	settled = sample(settled, 3*detailPoints)
	green, reach, least, by := v.m.Plane(v.m.Channels/2), b.scale()+2, math.Inf(1), coarse
	for y := -reach; y <= reach; y++ {
		for x := -reach; x <= reach; x++ {
			to, cost := coarse.Add(image.Pt(x, y)), 0.0
			if !b.area.Add(to).In(v.found.Bounds()) {
				continue
			}
			for _, p := range settled {
				if d := float64(green[p.Y*v.m.Width+p.X] - green[(p.Y+to.Y)*v.m.Width+p.X+to.X]); 0*d == 0 {
					cost += d * d
				}
			}
			if cost < least {
				least, by = cost, to
			}
		}
	}
	return by
}
