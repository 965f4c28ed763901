package stripes

import (
	"slices"

	"gonum.org/v1/gonum/stat"

	"chilasso/internal/clean/frame"
	"chilasso/internal/plane"
)

const (
	// jumpContrast is how many times larger a jump is than the steps around it, in nearly every stretch.
	jumpContrast = 3
	// jumpLikeness is how closely the picture must carry on across a jump. At a frame or a panel's edge it does not.
	jumpLikeness = 0.85
	// mostJumps is the number beyond which they are the picture's own.
	mostJumps = 32
)

// jump is where a block of columns with a gain or an offset of its own begins, as those of a sensor's taps do.
// Times gain, and plus offset, the luma from there on matches that of the plane's main block.
type jump struct {
	first        int
	gain, offset float32
}

// findJumps returns the blocks of a plane's columns, or nil if it has only one.
func findJumps(y plane.Plane) []jump {
	const around = 6
	if y.Height < 3*judgedStretches {
		return nil
	}
	steps := stretches(plane.Difference(y, 1, 0), judgedStretches)
	usual := sizesOrZero(stretches(steps, 1).Pix)
	columns, all := plane.Transposed(y), []jump{{gain: 1}}
	for x := around; x < y.Width-around-1 && len(all) <= mostJumps; x++ {
		beside := max(slices.Max(usual[x-around:x-1]), slices.Max(usual[x+2:x+around+1]), max(usual[x-1], usual[x+1])*2.5/jumpContrast, frame.NoiseFloor)
		if usual[x] < jumpContrast*beside || !sameSign(steps, x) {
			continue
		}
		if gain, offset, ok := matched(plane.Row(columns, x+1), plane.Row(columns, x)); ok {
			last := all[len(all)-1]
			all = append(all, jump{x + 1, last.gain * gain, last.gain*offset + last.offset})
		}
	}
	if len(all) == 1 || len(all) > mostJumps {
		return nil
	}
	main, widest := all[0], 0
	for i, j := range all {
		end := y.Width
		if i+1 < len(all) {
			end = all[i+1].first
		}
		if end-j.first > widest {
			main, widest = j, end-j.first
		}
	}
	for i, j := range all {
		all[i].gain, all[i].offset = j.gain/main.gain, (j.offset-main.offset)/main.gain
	}
	return all
}

func sizesOrZero(values []float32) []float32 {
	plane.ZeroHoles(values)
	return sizes(values)
}

func sameSign(steps plane.Plane, x int) bool {
	rises := 0
	for k := range steps.Height {
		if plane.Row(steps, k)[x] > 0 {
			rises++
		}
	}
	return rises <= 1 || rises >= steps.Height-1
}

// matched returns the gain or else the offset, whichever fits better, that makes values like their neighbours.
// It reports whether the two show the same picture.
func matched(values, neighbours []float32) (gain, offset float32, ok bool) {
	var a, b []float64
	var ratios, gaps []float32
	for i, v := range values {
		if n := neighbours[i]; 0*v*n == 0 {
			a, b = append(a, float64(v)), append(b, float64(n))
			ratios, gaps = append(ratios, n/max(v, frame.NoiseFloor)), append(gaps, n-v)
		}
	}
	gain, offset = plane.Quantile(ratios, 0.5), plane.Quantile(gaps, 0.5)
	var byGain, byOffset float32
	for i, v := range a {
		byGain, byOffset = byGain+plane.Abs(gain*float32(v)-float32(b[i])), byOffset+plane.Abs(gaps[i]-offset)
	}
	if ok = stat.Correlation(a, b, nil) > jumpLikeness; byGain < byOffset && gain > 0.5 && gain < 2 {
		return gain, 0, ok
	}
	return 1, offset, ok
}

// liftJumps returns a frame, whose first column is the given one of the scan, with its blocks matched.
func liftJumps(f *frame.Frame, jumps []jump, first int) *frame.Frame {
	blocks := make([]jump, f.Width)
	for x := range blocks {
		blocks[x] = jumps[0]
		for _, j := range jumps {
			if j.first <= first+x {
				blocks[x] = j
			}
		}
	}
	out := f.With(nil)
	for c, p := range f.Planes {
		p = plane.Clone(p)
		for i := range p.Pix {
			if p.Pix[i] *= blocks[i%f.Width].gain; c == 0 {
				p.Pix[i] += blocks[i%f.Width].offset
			}
		}
		out.Planes = append(out.Planes, p)
	}
	return out
}
