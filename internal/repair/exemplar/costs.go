package exemplar

import (
	"image"
	"math/rand/v2"

	"chilasso/internal/plane"
	"chilasso/internal/sys/kernel"
	"chilasso/patches"
)

// costs has a mismatch for each place in a view at which a donor's corner may lie. It is work space for one goroutine.
type costs struct {
	patches.Plane
	first, own image.Point // the place of the first cost, and the block's
	lines      [2][]float32
	templates  [2]kernel.Template
}

// reset sets the costs of the places in a rectangle to zero.
func (c *costs) reset(places image.Rectangle, own image.Point) {
	c.Plane = patches.Plane{Width: places.Dx(), Height: places.Dy(), Pix: append(c.Pix[:0], make([]float32, places.Dx()*places.Dy())...)}
	c.first, c.own = places.Min, own
	for i, line := range c.lines {
		c.lines[i] = append(line[:0], make([]float32, c.Width)...)
	}
}

// load sets the first template to the block's values of p at the points, and the second to zeros. It returns the power of those values.
func (c *costs) load(p patches.Plane, points []image.Point) (power float32) {
	c.templates[0].Reset()
	c.templates[1].Reset()
	for _, at := range points {
		offset := at.Y*p.Width + at.X
		v := p.Pix[c.own.Y*p.Width+c.own.X+offset]
		c.templates[0].Add(offset, v)
		c.templates[1].Add(offset, 0)
		power += v * v
	}
	return power
}

// distances returns the squared distances of one row of places from a template.
func (c *costs) distances(p patches.Plane, y, template int) []float32 {
	kernel.Distances(c.lines[template], p.Pix[(c.first.Y+y)*p.Width+c.first.X:], &c.templates[template])
	return c.lines[template]
}

// addDifference adds weight times the mean squared difference from the block's own values at the points.
func (c *costs) addDifference(p patches.Plane, points []image.Point, weight float32) {
	c.add(p, points, weight, 0)
}

// addPower adds weight times the donor's mean square at the points.
func (c *costs) addPower(p patches.Plane, points []image.Point, weight float32) {
	c.add(p, points, weight, 1)
}

// add is for planes that are smooth, so one row of distances serves the rows next to it too.
func (c *costs) add(p patches.Plane, points []image.Point, weight float32, template int) {
	const rows = 3
	c.load(p, points)
	for top := 0; top < c.Height && len(points) > 0; top += rows {
		line := c.distances(p, min(top+rows/2, c.Height-1), template)
		for y := top; y < min(top+rows, c.Height); y++ {
			kernel.Axpy(plane.Row(c.Plane, y), weight/float32(len(points)), line)
		}
	}
}

// addUnlikeness is addDifference, measured against the power of both sides. That
// makes it 0 for a copy, and 1 for anything unrelated, however bland.
func (c *costs) addUnlikeness(p patches.Plane, points []image.Point, weight float32) {
	own := c.load(p, points) + tiny
	for y := range c.Height {
		row, power := plane.Row(c.Plane, y), c.distances(p, y, 1)
		for x, d := range c.distances(p, y, 0) {
			row[x] += weight * d / (own + power[x])
		}
	}
}

// sample returns at most n of the points, in their order, and spread evenly but in step with no pattern.
func sample(points []image.Point, n int) []image.Point {
	if len(points) <= n {
		return points
	}
	chosen, random := make([]image.Point, n), rand.New(rand.NewPCG(1, 1))
	for i := range chosen {
		from, to := i*len(points)/n, (i+1)*len(points)/n
		chosen[i] = points[from+random.IntN(to-from)]
	}
	return chosen
}
