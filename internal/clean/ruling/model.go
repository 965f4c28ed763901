package ruling

import (
	"context"
	"image"
	"math"
	"slices"

	"chilasso/imgio"
	"chilasso/internal/clean/frame"
	"chilasso/internal/plane"
	"chilasso/internal/sys/parallel"
)

const (
	// tracedPixels is the size to which a scan is reduced for tracing. Less loses millimetre grids on large scans.
	tracedPixels = 4_000_000
	// broadRadius is the radius, in traced pixels, from which lines are better traced at half the size.
	broadRadius = 8
	// leastSide is the side below which an area cannot show a line and the paper beside it.
	leastSide = 12
)

// Model holds the ruling of a scan. It does not change once it is made.
type Model struct {
	families []family
	area     image.Rectangle
	scale    densityScale
}

// family is the lines of one direction, in order.
type family struct {
	steep bool // whether x and y are swapped
	lines []line
	// period is the usual distance between lines, and angle their direction in degrees anticlockwise.
	period, angle float64
	// score sums the evidence for the lines.
	score float32
}

// line is one ruled line, in the scan's pixels. It has a knot at first, and then at each step.
type line struct {
	first, step float32
	// centre is where it lies at each knot, and radius how far it reaches to either side.
	centre, radius []float32
	// from and to bound it along its length.
	from, to int
	depth    float32
}

// at returns the centre and the radius at a place along the line.
func (l *line) at(x int) (centre, radius float32) {
	if len(l.centre) == 1 {
		return l.centre[0], l.radius[0]
	}
	place := (float32(x) - l.first) / l.step
	k := max(0, min(len(l.centre)-2, int(place)))
	return l.centre[k] + (place-float32(k))*(l.centre[k+1]-l.centre[k]), l.radius[k]
}

// Propose traces the ruling within an area of a scan, whose values have about the range unit.
// It returns nil if there is no long, thin line at all.
func Propose(ctx context.Context, scan *imgio.Image, area image.Rectangle, unit float64, threads int) (*Model, error) {
	if area = area.Intersect(plane.Bounds(scan)); min(area.Dx(), area.Dy()) < leastSide {
		return nil, ctx.Err()
	}
	factor := reduction(area, tracedPixels)
	m, err := proposeAt(ctx, scan, area, factor, unit, threads, true)
	// Lines too broad to trace are traced again, smaller.
	for err == nil && min(area.Dx(), area.Dy()) >= 200*factor && (m == nil || m.radius() > float32(broadRadius*factor)) {
		var coarse *Model
		factor *= 2
		if coarse, err = proposeAt(ctx, scan, area, factor, unit, threads, true); coarse == nil {
			break
		}
		m = coarse
	}
	if err != nil {
		return nil, err
	}
	return m, nil
}

// reduction returns the factor that brings an area down to a number of pixels, if it is wide enough for that.
func reduction(area image.Rectangle, pixels float64) int {
	return min(int(math.Ceil(math.Sqrt(float64(area.Dx())*float64(area.Dy())/pixels))), min(area.Dx(), area.Dy())/leastSide)
}

// radius returns the usual radius of the main lines.
func (m *Model) radius() float32 { return m.families[0].radius() }

func (f family) radius() float32 {
	var radii []float32
	for _, l := range f.lines {
		radii = append(radii, l.radius[len(l.radius)/2])
	}
	return plane.Quantile(radii, 0.5)
}

// proposeAt traces an area that is reduced by a factor. Thorough is as in trace.
func proposeAt(ctx context.Context, scan *imgio.Image, area image.Rectangle, factor int, unit float64, threads int, thorough bool) (*Model, error) {
	luma := frame.ReducedLuma(scan, area, factor, unit)
	m := &Model{area: area, scale: scaleOf(luma, scan.Channels > 1)}
	for i, v := range luma.Pix {
		luma.Pix[i] = m.scale.density(v)
	}
	flows := flowsOf(luma)
	// The gaps between dark lines are light lines, so light ones need a dark ground and the better case.
	signs := []float32{1}
	if m.scale.darkGround {
		signs = append(signs, -1)
	}
	found := make([][2]family, len(flows))
	err := parallel.For(ctx, threads, len(flows), func(_, i int) { found[i] = trace(luma, flows[i], signs, thorough) })
	if err != nil {
		return nil, err
	}
	var scores [2]float32
	for _, f := range found {
		scores[0], scores[1] = scores[0]+f[0].score, scores[1]+f[1].score
	}
	polarity := 0
	if scores[1] > 1.3*scores[0] {
		polarity, m.scale = 1, m.scale.negative()
	}
	for _, f := range found {
		if len(f[polarity].lines) > 0 {
			m.families = append(m.families, f[polarity].placed(area.Min, factor))
		}
	}
	if len(m.families) == 0 {
		return nil, nil
	}
	slices.SortStableFunc(m.families, func(a, b family) int { return int(b.score - a.score) })
	return m, nil
}

// placed moves a family from a reduced area to the scan.
func (f family) placed(corner image.Point, factor int) family {
	if f.steep {
		corner.X, corner.Y = corner.Y, corner.X
	}
	k := float32(factor)
	for i := range f.lines {
		l := &f.lines[i]
		l.first, l.step = (l.first+0.5)*k-0.5+float32(corner.X), l.step*k
		l.from, l.to = l.from*factor+corner.X, (l.to+1)*factor+corner.X
		for j := range l.centre {
			l.centre[j], l.radius[j] = (l.centre[j]+0.5)*k-0.5+float32(corner.Y), l.radius[j]*k
		}
	}
	f.period *= float64(factor)
	return f
}

// fewestOfGrid is the number of lines that a second direction needs to make a grid, and not a margin.
const fewestOfGrid = 4

func (m *Model) isGrid() bool {
	return len(m.families) > 1 && min(len(m.families[0].lines), len(m.families[1].lines)) >= fewestOfGrid
}

// Describe names the ruling, and gives the usual distance between its lines in pixels and their direction in degrees
// anticlockwise from the horizontal: below 90 for a grid, and else below 180. A single line has no period.
func (m *Model) Describe() (noun string, period, angle float64) {
	main, noun, turn := m.families[0], "ruled lines", 180.0
	if m.isGrid() {
		noun, turn = "a grid", 90
	} else if len(m.families) == 1 && len(main.lines) == 1 {
		noun = "a ruled line"
	}
	return noun, math.Round(100*main.period) / 100, math.Mod(math.Round(10*main.angle)+3600, 10*turn) / 10
}

// TileSide returns the side of the windows that suit Lift. A line's profile needs a good length of it.
func (m *Model) TileSide() int {
	const least, most, radii = 900, 2400, 100
	return max(least, min(most, int(radii*m.radius())))
}

// Lift returns a window, whose corner lies at a point of the scan, without the ruling.
func (m *Model) Lift(ctx context.Context, f *frame.Frame, at image.Point) (*frame.Frame, error) {
	p := newPage(f, at, m.scale)
	if tones, ok := p.twoTones(m.families[0]); ok {
		for _, fam := range m.families {
			p.erase(fam, tones)
		}
		return p.frame(), ctx.Err()
	}
	layers, covered := make([][]plane.Plane, len(m.families)), make([][][]bool, len(m.families))
	order := []int{0, 1}[:len(m.families)]
	if m.isGrid() { // the first family is fitted again once the second no longer looks like writing
		order = append(order, 0)
	}
	for turn, i := range order {
		if layers[i] != nil {
			p.add(1, layers[i])
		}
		lifting := lifting{family: m.families[i], rough: m.isGrid() && turn == 0}
		if turn > 0 {
			lifting.other = layers[1-i][0]
		}
		var err error
		if layers[i], covered[i], err = p.fitLines(ctx, lifting); err != nil {
			return nil, err
		}
		p.add(-1, layers[i])
	}
	if len(layers) == 2 {
		p.restoreCrossings(m.families[1], layers[1], layers[0][0])
	}
	for i, fam := range m.families {
		p.liftHalo(fam, layers[i][0])
	}
	for i, fam := range m.families {
		if err := p.mend(ctx, fam, covered[i], layers[i]); err != nil {
			return nil, err
		}
	}
	return p.frame(), nil
}
