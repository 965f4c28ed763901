package ruling

import (
	"context"
	"image"
	"math"

	"chilasso/imgio"
	"chilasso/internal/clean/frame"
	"chilasso/internal/plane"
)

// EvidenceNames says what each entry of Evidence measures.
var EvidenceNames = []string{
	"number of long lines", "number of lines across them", "how far the lines span the page", "how fully they reach its edges",
	"share of the page that they cover", "evenness of their spacing", "their spacing over their width",
	"their darkness over the writing's", "their colour", "how often writing crosses them", "the paper's noise", "share of plain paper",
}

// judgedPixels is the size to which a scan is reduced for Evidence, which every scan pays for.
const judgedPixels = 1_100_000

// Evidence returns measures of an area of a scan that tell ruling from tables, staves, plots and buildings. Each lies
// within -3 to 3, and none depends on the scan's scale. All are zero if no line can be traced, or the context ends.
func Evidence(ctx context.Context, scan *imgio.Image, area image.Rectangle, unit float64) []float32 {
	out := make([]float32, len(EvidenceNames))
	if area = area.Intersect(plane.Bounds(scan)); min(area.Dx(), area.Dy()) < leastSide {
		return out
	}
	m, err := proposeAt(ctx, scan, area, reduction(area, judgedPixels), unit, 1, false)
	if err != nil || m == nil {
		return out
	}
	main := m.families[0]
	out[0] = 0.7 * logOf(1+float32(len(main.lines)))
	if len(m.families) > 1 {
		out[1] = 0.7 * logOf(1+float32(len(m.families[1].lines)))
	}
	if main.steep {
		area = image.Rect(area.Min.Y, area.Min.X, area.Max.Y, area.Max.X)
	}
	copy(out[2:], append(main.layout(area), m.inks(scan, area, unit)...))
	for i, v := range out {
		if out[i] = max(-3, min(3, v)); plane.Missing(v) {
			out[i] = 0
		}
	}
	return out
}

func logOf(v float32) float32 { return float32(math.Log(float64(v))) }

// layout measures where a family's lines lie in an area, which has x along them.
func (f family) layout(area image.Rectangle) []float32 {
	var spans, gaps []float32
	var ends, even, covered float32
	middle, n := (area.Min.X+area.Max.X)/2, float32(len(f.lines))
	for i, l := range f.lines {
		spans = append(spans, min(1, float32(l.to-l.from)/float32(area.Dx())))
		if l.from <= area.Min.X+area.Dx()/100 {
			ends++
		}
		if l.to >= area.Max.X-area.Dx()/100 {
			ends++
		}
		if i > 0 {
			before, _ := f.lines[i-1].at(middle)
			own, _ := l.at(middle)
			gaps = append(gaps, own-before)
		}
	}
	for i, gap := range gaps {
		usual := plane.Quantile(gaps[max(0, i-4):min(len(gaps), i+5)], 0.5)
		if len(gaps) > 1 && plane.Abs(gap-usual) < 0.15*usual {
			even, covered = even+1, covered+gap
		}
	}
	return []float32{
		6*plane.Quantile(spans, 0.5) - 4, 1.5*ends/n - 1, 4*min(1, covered/float32(area.Dy())) - 2,
		5*even/max(1, n-1) - 3, logOf(1+float32(f.period)/f.radius()) - 1,
	}
}

// inks compares the main lines with the paper and the writing around them, at some thousands of places.
func (m *Model) inks(scan *imgio.Image, area image.Rectangle, unit float64) []float32 {
	const places = 6000
	f := m.families[0]
	// at returns the darkness and the two chromas at a point.
	at := func(x int, y float32) (v [3]float32) {
		row := max(area.Min.Y, min(area.Max.Y-1, int(y+0.5)))
		i := row*scan.Width + x
		if f.steep {
			i = x*scan.Width + row
		}
		r, g, b := scan.Plane(0)[i], scan.Plane(scan.Channels / 2)[i], scan.Plane(scan.Channels - 1)[i]
		return [3]float32{-m.scale.sign * (r + g + b) / float32(3*unit), (r - b) / float32(unit), (g - (r+b)/2) / float32(unit)}
	}
	var depths [3][]float32
	var noise, sides, between []float32
	for k := range places {
		l := &f.lines[k%len(f.lines)]
		x := min(area.Max.X-2, l.from+int(math.Mod(float64(k)*math.Phi, 1)*float64(l.to-l.from)))
		y, r := l.at(x)
		reach := max(r, min(3*r, float32(f.period)/2))
		own, a, b, far := at(x, y), at(x, y-r), at(x, y+r), at(x, y+reach*float32(1-k/len(f.lines)%2*2))
		if y < float32(area.Min.Y) || y > float32(area.Max.Y-1) || plane.Missing(own[0]+a[0]+b[0]+far[0]) {
			continue
		}
		for c := range depths {
			depths[c] = append(depths[c], own[c]-(a[c]+b[c])/2)
		}
		paper := min(a[0], b[0], far[0], at(max(area.Min.X, x-int(3*r)), y+r)[0], at(min(area.Max.X-1, x+int(3*r)), y-r)[0])
		if step := plane.Abs(at(x+1, y+r)[0] - b[0]); !plane.Missing(step + paper) {
			noise, sides, between = append(noise, step), append(sides, min(a[0], b[0])-paper), append(between, far[0]-paper)
		}
	}
	depth := max(frame.NoiseFloor, plane.Quantile(depths[0], 0.5))
	writing := max(plane.Quantile(between, 0.995), plane.Quantile(sides, 0.998), depth/2)
	share := func(values []float32, above float32) (n float32) {
		for _, v := range values {
			if v > above {
				n++
			}
		}
		return n / float32(max(1, len(values)))
	}
	colour := plane.Abs(plane.Quantile(depths[1], 0.5)) + plane.Abs(plane.Quantile(depths[2], 0.5))
	ink := max(0.2, writing/2)
	return []float32{
		logOf(depth/writing) + 0.5, 2 * plane.Sqrt(colour/depth), logOf((share(sides, ink)+0.001)/(share(between, ink)+0.004)) + 1,
		0.6*logOf(plane.Quantile(noise, 0.6)+frame.NoiseFloor/2) + 2.5, 3 - 8*share(between, 0.12),
	}
}
