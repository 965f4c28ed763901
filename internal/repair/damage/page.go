package damage

import (
	"image"
	"math"
	"slices"

	"chilasso/internal/plane"
)

const (
	paperCell = 24 // pixels; the paper's tone is that of the lighter pixels of each such square
	// On a page, leastPaper of the pixels are within paperBand of the paper, as a share of the ink's contrast. That is at least leastInk.
	leastPaper, paperBand, leastInk = 0.6, 0.2, 0.2
	// inkBar is the share of the ink's contrast from which a pixel is ink.
	inkBar = 0.35
	// A page has leastLetters of at least leastHeight pixels, and the share inLine of them stand beside another.
	leastLetters, leastHeight, inLine = 25, 5, 0.6
	// A speck has less ink than this share of a square as wide as the strokes. The dot of an i has at least all of it.
	speckInk = 0.6
	// What is under straySize letters across, with nothing within strayGap letters, is no punctuation either.
	straySize, strayGap = 0.5, 2.5
)

// page is a document: ink on plain paper, in letters that stand in lines.
type page struct {
	ink    plane.Plane // 0 on paper, and 1 on full ink
	blots  []blot
	height int     // of the letters
	stroke float64 // their mean width
}

// blot is a connected piece of ink.
type blot struct {
	bounds    image.Rectangle
	ink, edge float64
}

func (b blot) size() int { return max(b.bounds.Dx(), b.bounds.Dy()) }

// readPage returns nil if the luma is not that of a page.
func readPage(luma plane.Plane) *page {
	ink, ok := inkOf(luma)
	if !ok {
		return nil
	}
	p, mask := &page{ink: ink}, make([]bool, len(ink.Pix))
	for i, v := range ink.Pix {
		mask[i] = v > inkBar
	}
	var sizes []int
	eachMark(mask, ink.Width, func(pixels []int) {
		b := p.measure(pixels)
		if p.blots = append(p.blots, b); b.size() >= leastHeight {
			sizes = append(sizes, b.bounds.Dy())
		}
	})
	if len(sizes) < leastLetters {
		return nil
	}
	slices.Sort(sizes)
	p.height = sizes[len(sizes)/2]
	letters := slices.DeleteFunc(slices.Clone(p.blots), func(b blot) bool { return 3*b.size() < 2*p.height || b.bounds.Dy() > 3*p.height })
	if p.height < leastHeight || len(letters) < leastLetters || p.shareInLine(letters) < inLine {
		return nil
	}
	var sum, edge float64
	for _, b := range letters {
		sum, edge = sum+b.ink, edge+b.edge
	}
	p.stroke = 2 * sum / edge
	return p
}

// inkOf returns how much ink each pixel has, and whether most have none.
func inkOf(luma plane.Plane) (plane.Plane, bool) {
	papers := plane.Filled((luma.Width+paperCell-1)/paperCell, (luma.Height+paperCell-1)/paperCell, 0)
	var block, depths []float32
	for cell := range papers.Pix {
		left, top := cell%papers.Width*paperCell, cell/papers.Width*paperCell
		block = block[:0]
		for y := top; y < min(top+paperCell, luma.Height); y += 5 {
			for x := left; x < min(left+paperCell, luma.Width); x += 5 {
				block = append(block, luma.Pix[y*luma.Width+x])
			}
		}
		slices.Sort(block)
		papers.Pix[cell] = quantile(block, 0.7)
	}
	paper := median(sampled(papers.Pix))
	for i := 0; i < len(luma.Pix); i += sampleStep(len(luma.Pix)) {
		depths = append(depths, paper-luma.Pix[i])
	}
	slices.Sort(depths)
	contrast := quantile(depths, 0.995)
	from, _ := slices.BinarySearch(depths, -paperBand*contrast)
	to, _ := slices.BinarySearch(depths, paperBand*contrast)
	if contrast < leastInk || float64(to-from) < leastPaper*float64(len(depths)) {
		return plane.Plane{}, false
	}
	for i, v := range papers.Pix { // a square may be all ink
		papers.Pix[i] = max(v, paper-paperBand*contrast)
	}
	ink := plane.Spread(papers, paperCell, luma.Width, luma.Height)
	for i, v := range luma.Pix {
		ink.Pix[i] = min(max((ink.Pix[i]-v)/contrast, 0), 1)
	}
	return ink, true
}

// measure returns a blot's ink, with that of its soft rim, and the length of its outline.
func (p *page) measure(pixels []int) blot {
	b, w := blot{}, p.ink.Width
	for _, i := range pixels {
		b.bounds, b.ink = b.bounds.Union(image.Rect(i%w, i/w, i%w+1, i/w+1)), b.ink+float64(p.ink.Pix[i])
		for _, j := range [...]int{i - 1, i + 1, i - w, i + w} {
			if j >= 0 && j < len(p.ink.Pix) && p.ink.Pix[j] <= inkBar {
				b.ink, b.edge = b.ink+float64(p.ink.Pix[j]), b.edge+0.85 // steps overstate a slanted outline
			}
		}
	}
	return b
}

// shareInLine returns the share of the letters, which come by their tops, that have a close neighbour on their line.
func (p *page) shareInLine(letters []blot) float64 {
	paired, slack := make([]bool, len(letters)), p.height/6+1
	near := func(a, b int) bool { return max(a-b, b-a) <= slack }
	for n, a := range letters {
		for k := n + 1; k < len(letters) && letters[k].bounds.Min.Y < a.bounds.Max.Y; k++ {
			b := letters[k].bounds
			if a.bounds.Inset(-p.height*2/3).Overlaps(b) && (near(a.bounds.Max.Y, b.Max.Y) || near(a.bounds.Min.Y, b.Min.Y)) {
				paired[n], paired[k] = true, true
			}
		}
	}
	return float64(len(slices.DeleteFunc(paired, func(is bool) bool { return !is }))) / float64(len(letters))
}

// markSpecks marks the blots that are too small, or too far from all else, to be punctuation.
func (p *page) markSpecks(mask []bool, boldness float64) {
	most := speckInk * p.stroke * p.stroke * math.Pow(boldFactor, boldness)
	for _, b := range p.blots {
		// A broken letter's crumbs lie close to the rest of it.
		small := b.ink < most && p.alone(b, 2)
		if !small && (float64(b.size()) >= straySize*float64(p.height) || !p.alone(b, int(strayGap*float64(p.height)))) {
			continue
		}
		p.each(b.bounds.Inset(-1), func(at image.Point, ink float32) {
			if at.In(b.bounds) || ink > inkBar/4 {
				mask[at.Y*p.ink.Width+at.X] = true
			}
		})
	}
}

// alone reports whether there is no other ink within so many pixels of a blot.
func (p *page) alone(b blot, gap int) bool {
	alone := true
	p.each(b.bounds.Inset(-gap), func(at image.Point, ink float32) { alone = alone && (ink <= inkBar || at.In(b.bounds)) })
	return alone
}

func (p *page) each(r image.Rectangle, visit func(at image.Point, ink float32)) {
	r = r.Intersect(image.Rect(0, 0, p.ink.Width, p.ink.Height))
	for y := r.Min.Y; y < r.Max.Y; y++ {
		for x := r.Min.X; x < r.Max.X; x++ {
			visit(image.Pt(x, y), p.ink.Pix[y*p.ink.Width+x])
		}
	}
}
