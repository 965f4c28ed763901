package damage

import (
	"cmp"
	"math"
	"slices"

	"chilasso/internal/plane"
	"chilasso/internal/sys/kernel"
)

const (
	stretch     = 32    // pixels of a line that are averaged together
	mostSlope   = 0.035 // from an axis: film is drawn through a camera or a scanner nearly straight
	leastLength = 8     // stretches
	flank       = 3     // pixels from a scratch at which the picture is clear of it
	// A scratch stands so many deviations out of the lines through the image, and shows in the share leastShown of its stretches.
	scratchSpreads, leastShown = 6.5, 0.85
	// A line of more contrast than this may be a wire, and is left to the networks.
	mostScratch = 0.09
	// Ridges count for at most this many times the usual one, so that the picture's edges do not add up to a line.
	ridgeClip = 2.5
	// More lines than this one way, even broken ones, are a pattern of the picture.
	mostScratches = 4
)

// frame reads an image along its rows or along its columns.
type frame struct {
	*size
	length, breadth int // along the lines, and across them
	along, across   int // steps in the pixels
}

// line is a straight course through a frame.
type line struct{ middle, slope, score float64 }

func (f frame) at(l line, t int) float64 { return l.middle + l.slope*float64(t-f.length/2) }

// scratches returns the faint, straight scratches that run right across the image. Each is below the grain at any one place.
func scratches(z *size, o Options) (marks []Mark) {
	for _, f := range [...]frame{{z, z.Width, z.Height, 1, z.Width}, {z, z.Height, z.Width, z.Width, 1}} {
		if f.length < leastLength*stretch || f.breadth < 10*flank {
			continue
		}
		for _, l := range f.search(f.ridges(), scratchSpreads*math.Pow(1.3, -o.Boldness)) {
			if mark, ok := f.lift(l); ok && f.isEven(l) && !o.Spare[shadeOf(l.score)] {
				marks = append(marks, mark)
			}
		}
	}
	return marks
}

// ridges returns, with a row for each stretch, how far each line's pixels stand out from both of their flanks, in deviations.
func (f frame) ridges() plane.Plane {
	p, by := f.luma.Pix, (flank-1)*f.across
	var sample []float32
	for i := by; i < len(p)-by; i += sampleStep(len(p)) {
		sample = append(sample, plane.Abs(p[i]-(p[i-by]+p[i+by])/2))
	}
	clip := ridgeClip * (median(sampled(sample)) + faintest/2)
	sums := plane.Filled(f.breadth, f.length/stretch, 0)
	for i := by; i < len(p)-by; {
		x, y := i%f.Width, i/f.Width
		for ; x < f.Width && i < len(p)-by; x, i = x+1, i+1 {
			t, s := x, y
			if f.along != 1 {
				t, s = y, x
			}
			if a, b := p[i]-p[i-by], p[i]-p[i+by]; t < sums.Height*stretch && s >= flank && s < f.breadth-flank {
				ridge := (plane.Abs(a+b) - plane.Abs(a-b)) / 2 // the lesser of the two if they agree in sign, and else negative
				ridge = (ridge + plane.Abs(ridge)) / 2
				if ridge > clip {
					ridge = clip
				}
				sums.Pix[t/stretch*f.breadth+s] += math.Float32frombits(math.Float32bits(ridge) | math.Float32bits(a+b)&(1<<31))
			}
		}
	}
	plane.Scale(sums.Pix, 1/max(float32(spreadOf(sampled(sums.Pix))), stretch*faintest/16))
	for i, v := range sums.Pix {
		sums.Pix[i] = min(max(v, -ridgeClip), ridgeClip)
	}
	return sums
}

// search sums the ridges along all nearly level lines (a Radon transform), and returns those that stand out.
func (f frame) search(ridges plane.Plane, least float64) (lines []line) {
	best, sums, n := make([]line, f.breadth), make([]float32, f.breadth), ridges.Height
	offset := func(slope float64, k int) int {
		return int(math.Round(slope * float64(k*stretch+stretch/2-f.length/2)))
	}
	for slope := -mostSlope; slope <= mostSlope; slope += 1 / float64(f.length) {
		clear(sums)
		for k := range n {
			if by := offset(slope, k); max(by, -by) < f.breadth {
				to, from := sums[max(-by, 0):f.breadth-max(by, 0)], plane.Row(ridges, k)[max(by, 0):]
				kernel.Axpy(to, 1, from[:len(to)])
			}
		}
		for s, sum := range sums {
			if score := float64(sum) / math.Sqrt(float64(n)); math.Abs(score) > math.Abs(best[s].score) {
				best[s] = line{float64(s), slope, score}
			}
		}
	}
	best = slices.DeleteFunc(best, func(l line) bool { return math.Abs(l.score) < least })
	slices.SortStableFunc(best, func(a, b line) int { return cmp.Compare(math.Abs(b.score), math.Abs(a.score)) })
	for _, l := range best {
		if !slices.ContainsFunc(lines, func(other line) bool { return math.Abs(other.middle-l.middle) <= 2*flank }) {
			lines = append(lines, l)
		}
	}
	if len(lines) > mostScratches {
		return nil
	}
	return slices.DeleteFunc(lines, func(l line) bool {
		shown := 0.0
		for k := range n {
			if s := int(l.middle) + offset(l.slope, k); s >= 0 && s < f.breadth && float64(plane.Row(ridges, k)[s])*math.Copysign(1, l.score) > 0.5 {
				shown++
			}
		}
		return shown < leastShown*float64(n)
	})
}

// isEven reports whether a line is nowhere much stronger than a faint scratch, nor than it usually is. A thing in the picture comes and goes with its ground.
func (f frame) isEven(l line) bool {
	var ridges, strengths []float32
	p := f.luma.Pix
	f.eachAcross(l, func(first int, offset float64) {
		middle := first + int(flank-offset+0.5)*f.across
		ridges = append(ridges, float32(math.Copysign(1, l.score))*(p[middle]-(p[first-f.across]+p[first+2*flank*f.across])/2))
	})
	for some := range slices.Chunk(ridges, stretch) {
		strengths = append(strengths, median(sampled(some)))
	}
	strengths = sampled(strengths)
	usual := median(strengths)
	return quantile(strengths, 0.85) < min(2*usual, 1.3*mostScratch) && quantile(strengths, 0.15) > usual/4
}

// lift measures a scratch's profile across the line in each channel, and returns it as a mark. It fails for a line that is too strong, or is an edge.
func (f frame) lift(l line) (mark Mark, ok bool) {
	const bins = 4 * flank // of half a pixel
	var profiles [][bins + 1]float32
	for c := range f.Channels {
		var ridges [bins + 1][]float32
		var steps []float32
		p := f.Plane(c)
		f.eachAcross(l, func(first int, offset float64) {
			before, after := p[first-f.across], p[first+2*flank*f.across]
			steps = append(steps, after-before)
			for k := range 2 * flank {
				bin := int(math.Round(2 * (float64(k) + offset)))
				ridges[bin] = append(ridges[bin], p[first+k*f.across]-before-(after-before)*float32(k+1)/(2*flank+1))
			}
		})
		var profile [bins + 1]float32
		var peak float32
		for bin := range profile {
			if some := sampled(ridges[bin]); len(some) >= stretch/2 {
				profile[bin] = plane.Mean(some[len(some)/4 : len(some)-len(some)/4])
				peak = max(peak, plane.Abs(profile[bin]))
			}
		}
		if f.gain*peak > mostScratch || c == f.Channels/2 && !(plane.Abs(median(sampled(steps))) < peak/2) {
			return mark, false
		}
		profiles = append(profiles, profile)
	}
	for c, profile := range profiles {
		f.eachAcross(l, func(first int, offset float64) {
			for k := range 2 * flank {
				if bin := int(math.Round(2 * (float64(k) + offset))); bin > 1 && bin < bins-1 {
					if mark.Excess = append(mark.Excess, profile[bin]); c == 0 {
						mark.Pixels = append(mark.Pixels, first+k*f.across)
					}
				}
			}
		})
	}
	return mark, true
}

// eachAcross visits each cut across a line: its first pixel, and how far past the line's near flank that lies.
func (f frame) eachAcross(l line, visit func(first int, offset float64)) {
	for t := range f.length {
		edge := f.at(l, t) - flank
		if s := int(math.Ceil(edge)); s >= 1 && s+2*flank < f.breadth {
			visit(t*f.along+s*f.across, float64(s)-edge)
		}
	}
}
