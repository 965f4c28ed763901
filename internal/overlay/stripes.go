package overlay

import (
	"context"
	"fmt"
	"image"
	"math"
	"slices"

	"chilasso/internal/planes"
)

const (
	// stripeBlock is the side of the blocks in which stripes are looked for, in pixels.
	stripeBlock = 40
	// stripeContrast is how much more must survive averaging along stripes than along nearby directions.
	stripeContrast = 1.5
	// A lone line is looked for in so many stretches, and stands so many deviations out in nearly all.
	loneStretches, loneContrast = 8, 3.5
	// loneWidth is the width of the widest lone line, in pixels.
	loneWidth = 3
)

// stripes describes stripes of any sort.
type stripes struct {
	across vec
	// lines is set if each whole column, or row, has its own offset and gain; else the stripes fade in and out.
	lines bool
	// lone lists the only lines of the scan that are striped, or is nil.
	lone []int
	// shadows is set if streaks multiply the picture.
	shadows bool
}

// lift returns a sheet, whose corner lies at a point of the scan, without the stripes.
func (st stripes) lift(ctx context.Context, s *sheet, at image.Point) (*sheet, error) {
	if !st.lines {
		return liftStreaks(ctx, s, st.across, st.shadows)
	}
	rows, first := st.across.x == 0, at.X
	if rows {
		s, first = s.transposed(), at.Y
	}
	var lone []int
	for _, x := range st.lone {
		if x >= first && x < first+s.width {
			lone = append(lone, x-first)
		}
	}
	if lone != nil || st.lone == nil {
		s = liftLines(s, lone)
	}
	if rows {
		s = s.transposed()
	}
	return s, nil
}

func (st stripes) overlay() Overlay {
	o := Overlay{Kind: Stripes, Angle: angleAcross(st.across, 180), Noun: "streaks", stripes: st}
	if !st.lines && math.Mod(o.Angle, 90) == 0 {
		o.Noun = map[bool]string{true: "horizontal streaks", false: "vertical streaks"}[o.Angle == 0]
	}
	if st.lines {
		line := map[bool]string{true: "row", false: "column"}[st.across.x == 0]
		if o.Noun = line + " stripes"; len(st.lone) == 1 {
			o.Noun = "one striped " + line
		} else if st.lone != nil {
			o.Noun = fmt.Sprintf("%d striped %ss", len(st.lone), line)
		}
	}
	return o
}

// findStripes looks for stripes in up to two directions, and then for lone lines.
func (f *finder) findStripes(ctx context.Context) error {
	if !f.wants(Stripes) || slices.ContainsFunc(f.Overlays, func(o Overlay) bool { return o.loose }) {
		return nil
	}
	w := f.ranked(func(w *window) float64 { return w.ridge })[len(f.windows)/2]
	var found []vec
	for len(found) < 2 {
		fit, err := f.stripped(ctx, w)
		if err != nil {
			return err
		}
		st, ok := stripesOf(fit.rest)
		if !ok && (!f.insists(Stripes) || found != nil) || found != nil && math.Abs(st.across.cross(found[0])) < 0.2 {
			break
		}
		f.Overlays, found = append(f.Overlays, st.overlay()), append(found, st.across)
	}
	return nil
}

// stripesOf returns the likeliest stripes of a sheet, and whether they are there.
func stripesOf(s *sheet) (st stripes, present bool) {
	sp := s.with(s.y[:1]).spectrum()
	across, height := sp.strongestRidge()
	st.across, st.shadows = across, Knob("shadows", 1) > 0
	coverage, lasting := stripeCoverage(sp.whitened[0], across), 0.0
	if math.Abs(across.y) < 0.01 {
		if lasting = persistence(sp.whitened[0]); lasting > 0.7 {
			st.across, st.lines = vec{1, 0}, true
		}
	} else if math.Abs(across.x) < 0.01 {
		if lasting = persistence(transposed(sp.whitened[0])); lasting > 0.7 {
			st.across, st.lines = vec{0, 1}, true
		}
	}
	debug(fmt.Sprintf("  ridge %.1f height %.2f cover %.2f lasting %.2f", angleAcross(across, 180), height, coverage, lasting))
	return st, coverage > 0.65 && height > 1.5
}

// strongestRidge returns the direction in which the spectrum stands highest, and the mean logarithm of its height.
func (sp *spectrum) strongestRidge() (across vec, height float64) {
	ratio, steps := sp.ratios[0], 2*int(2/sp.bin)
	heights := make([]float64, steps)
	direction := func(i float64) vec {
		sin, cos := math.Sincos(math.Pi * i / float64(steps))
		return vec{cos, sin}
	}
	for i := range heights {
		d, n := direction(float64(i)), 0.0
		for f := 0.04; f < 0.35; f, n = f+2*sp.bin, n+1 {
			heights[i] += math.Log(float64(binAt(ratio, d.times(f))) + 0.3)
		}
		heights[i] /= n
	}
	top := slices.Index(heights, slices.Max(heights))
	var moment, total float64
	for k := -steps / 100; k <= steps/100; k++ {
		w := max(0, heights[wrap(top+k, steps)]-0.7*heights[top])
		moment, total = moment+w*float64(k), total+w
	}
	return direction(float64(top) + moment/(total+1e-9)), heights[top]
}

// stripeCoverage returns the share of a whitened plane's blocks in which most lines across a direction hold a stripe.
// A picture's own edges, however straight, are few in a block.
func stripeCoverage(whitened plane, across vec) float64 {
	const aside = 0.17 // radians
	var sums []float32
	typical := func(centre, across vec) float32 {
		sums = sums[:0]
		for i := range stripeBlock {
			var sum float32
			for j := range stripeBlock {
				at := centre.plus(across.times(float64(i - stripeBlock/2))).plus(across.turned().times(float64(j - stripeBlock/2)))
				sum += planes.Bilinear(whitened, float32(at.x), float32(at.y))
			}
			sums = append(sums, abs(sum))
		}
		return quantile(sums, 0.5)
	}
	var blocks, striped float64
	const most = 9 // blocks each way
	nx, ny := min(most, whitened.Width/stripeBlock), min(most, whitened.Height/stripeBlock)
	for i := range nx * ny {
		// Half pixels blur every direction alike.
		centre := vec{float64((2*(i%nx)+1)*whitened.Width/(2*nx)) + 0.25, float64((2*(i/nx)+1)*whitened.Height/(2*ny)) + 0.25}
		beside := (typical(centre, across.plus(across.turned().times(aside)).unit()) + typical(centre, across.minus(across.turned().times(aside)).unit())) / 2
		if beside > quietest/10 {
			if blocks++; typical(centre, across) > stripeContrast*beside {
				striped++
			}
		}
	}
	return striped / max(1, blocks)
}

// persistence returns how alike the stripes of the columns are in stretches far apart, from zero to one.
func persistence(whitened plane) float64 {
	const n = 4
	means := pooled(whitened, 1, (whitened.Height+n-1)/n)
	var far, own float32
	for k := range means.Height {
		own += meanSquare(row(means, k))
		far += mean(product(plane{Width: means.Width, Height: 1, Pix: row(means, k)}, plane{Width: means.Width, Height: 1, Pix: row(means, (k+n/2)%means.Height)}).Pix)
	}
	return float64(far / (own + 1e-30))
}

// loneColumns returns the columns that are lighter or darker than those on both sides, from top to bottom.
func loneColumns(y plane) (lone []int) {
	const border = loneWidth + 2 // a frame is the picture's own
	if y.Width <= 2*border || y.Height < 8*loneStretches {
		return nil
	}
	sides := like(y)
	for i := border; i < len(y.Pix)-border; i++ {
		a, b := y.Pix[i]-y.Pix[i-loneWidth], y.Pix[i]-y.Pix[i+loneWidth]
		sides.Pix[i] = max(min(a, b), 0) + min(max(a, b), 0)
	}
	levels := stretches(sides, loneStretches)
	rough := stretches(difference(y, loneWidth, 0), loneStretches)
	least := max(loneContrast*sqrt(quantile(product(rough, rough).Pix, 0.5)), 2*quietest)
	for x := border; x < y.Width-border; x++ {
		var above, below int
		for k := range loneStretches {
			if v := row(levels, k)[x]; v > least {
				above++
			} else if v < -least {
				below++
			}
		}
		if max(above, below) >= loneStretches-1 {
			lone = append(lone, x)
		}
	}
	return lone
}
