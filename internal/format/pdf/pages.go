package pdf

import (
	"math"

	"github.com/pdfcpu/pdfcpu/pkg/pdfcpu/types"

	"chilasso/internal/format/raster"
)

// A page is a leaf of the page tree, with what it inherits.
type page struct {
	types.Dict
	resources   types.Dict
	media, crop []float64
	depth       int
}

func (d *Document) listPages(node types.Object, p page, seen map[types.IndirectRef]bool) {
	const deepest = 256
	ref, _ := node.(types.IndirectRef)
	if p.Dict, p.depth = d.dict(node), p.depth+1; p.Dict == nil || seen[ref] || p.depth > deepest || len(d.pages) > raster.MaxPages {
		return
	}
	if resources := d.dict(p.Dict["Resources"]); resources != nil {
		p.resources = resources
	}
	if media := d.numbers(p.Dict["MediaBox"]); len(media) == 4 {
		p.media = media
	}
	if crop := d.numbers(p.Dict["CropBox"]); len(crop) == 4 {
		p.crop = crop
	}
	if p.Dict["Kids"] == nil {
		d.pages = append(d.pages, p)
		return
	}
	seen[ref] = true
	for _, kid := range d.array(p.Dict["Kids"]) {
		d.listPages(kid, p, seen)
	}
}

// visible returns the part of the page that is shown.
func (p *page) visible() box {
	shown := box{0, 0, 612, 792} // US Letter, which viewers assume
	if b := boxOf(p.media); b.area() > 0 {
		shown = b
	}
	if b := boxOf(p.crop).intersect(shown); b.area() > 0 {
		shown = b
	}
	return shown
}

// A box is a rectangle in points.
type box struct{ left, bottom, right, top float64 }

func boxOf(corners []float64) box {
	if corners == nil {
		return box{}
	}
	return box{min(corners[0], corners[2]), min(corners[1], corners[3]), max(corners[0], corners[2]), max(corners[1], corners[3])}
}

func (b box) area() float64 { return max(0, b.right-b.left) * max(0, b.top-b.bottom) }

func (b box) intersect(c box) box {
	return box{max(b.left, c.left), max(b.bottom, c.bottom), min(b.right, c.right), min(b.top, c.top)}
}

// A matrix maps (x, y) to (m[0]x + m[2]y + m[4], m[1]x + m[3]y + m[5]).
type matrix [6]float64

var identity = matrix{1, 0, 0, 1, 0, 0}

// then returns the map that applies m and then n.
func (m matrix) then(n matrix) matrix {
	return matrix{
		m[0]*n[0] + m[1]*n[2], m[0]*n[1] + m[1]*n[3],
		m[2]*n[0] + m[3]*n[2], m[2]*n[1] + m[3]*n[3],
		m[4]*n[0] + m[5]*n[2] + n[4], m[4]*n[1] + m[5]*n[3] + n[5],
	}
}

// bounds returns the box around the unit square, which is where an image is drawn.
func (m matrix) bounds() box {
	return box{
		m[4] + min(0, m[0]) + min(0, m[2]), m[5] + min(0, m[1]) + min(0, m[3]),
		m[4] + max(0, m[0]) + max(0, m[2]), m[5] + max(0, m[1]) + max(0, m[3]),
	}
}

const pointsPerInch = 72

// resolution returns that of an image of a size which m draws, on a page whose unit has so many points.
func (m matrix) resolution(width, height int, unit float64) raster.Resolution {
	density := func(pixels int, x, y float64) float64 {
		return math.Round(100*float64(pixels)*pointsPerInch/(unit*math.Hypot(x, y))) / 100
	}
	r := raster.Resolution{X: density(width, m[0], m[1]), Y: density(height, m[2], m[3]), Unit: raster.Inch}
	if !(min(r.X, r.Y) > 0 && max(r.X, r.Y) < math.MaxInt32) {
		return raster.Resolution{}
	}
	return r
}
