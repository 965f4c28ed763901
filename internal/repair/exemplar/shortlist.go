package exemplar

import (
	"cmp"
	"image"
	"math"
	"slices"

	"chilasso/internal/plane"
	"chilasso/internal/sys/kernel"
)

const (
	// shortlisted is how many donors a block keeps. A donor's weight falls by e for each costScale that it costs more than the first.
	shortlisted, costScale = 10, 0.2
	// oddityCost is what it costs a donor to be unlike the others. More avoids striking things, and chooses blander ones.
	oddityCost = 0.4
)

func byCost(a, b donor) int { return cmp.Compare(a.cost, b.cost) }

// shortlist returns the cheapest donors, no two of which are nearly the same.
func (v *view) shortlist(b block, c *costs) (kept []donor) {
	const apart = 6
	var pits []donor
	for top := 0; top < c.Height; top += apart {
		for left := 0; left < c.Width; left += apart {
			at, cost := c.cheapest(image.Rect(left, top, min(left+apart, c.Width), min(top+apart, c.Height)))
			by := at.Add(c.first).Sub(c.own).Mul(v.scale)
			if away := sqrt(float32(by.X*by.X + by.Y*by.Y)); away > b.deepest+1 && cost < math.MaxFloat32 {
				pits = append(pits, donor{by: by, cost: cost + distanceCost*away/float32(b.reach())})
			}
		}
	}
	slices.SortStableFunc(pits, byCost)
	near, total := image.Rectangle{}.Inset(-apart*v.scale), float32(0)
	for i := 0; i < len(pits) && len(kept) < shortlisted; i++ {
		if d := pits[i]; !slices.ContainsFunc(kept, func(other donor) bool { return d.by.Sub(other.by).In(near) }) {
			d.weight = float32(math.Exp(float64((pits[0].cost - d.cost) / costScale)))
			kept, total = append(kept, d), total+d.weight
		}
	}
	for i := range kept {
		kept[i].weight /= total
	}
	return kept
}

// cheapest returns the least of the costs in a rectangle.
func (c *costs) cheapest(r image.Rectangle) (at image.Point, least float32) {
	least = math.MaxFloat32
	for y := r.Min.Y; y < r.Max.Y; y++ {
		for x, cost := range plane.Row(c.Plane, y)[r.Min.X:r.Max.X] {
			if cost < least {
				at, least = image.Pt(r.Min.X+x, y), cost
			}
		}
	}
	return at, least
}

// preferTypical sorts the donors anew, once each has paid for differing from their mean at the points, which
// count from a corner in the view. Something striking, such as an eye, is then passed over even if what lies around it fits.
func (v *view) preferTypical(donors []donor, corner image.Point, points []image.Point) {
	values, mean, power := kernel.NewMat(len(donors), len(points)), make([]float32, len(points)), float32(tiny)
	for i, d := range donors {
		at, row := corner.Add(d.by.Div(v.scale)), values.Row(i)
		for j, p := range points {
			row[j] = v.detail.Pix[(at.Y+p.Y)*v.detail.Width+at.X+p.X]
		}
		kernel.Axpy(mean, d.weight, row)
		power += d.weight * kernel.Dot(row, row)
	}
	for i := range donors {
		row := values.Row(i)
		kernel.Axpy(row, -1, mean)
		donors[i].cost += oddityCost * kernel.Dot(row, row) / power
	}
	slices.SortStableFunc(donors, byCost)
}
