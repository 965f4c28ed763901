package stripes

import (
	"image"
	"slices"

	"chilasso/imgio"
	"chilasso/internal/clean/frame"
	"chilasso/internal/plane"
	"chilasso/internal/sys/kernel"
)

const (
	// seamReach is the length of the lines that is compared on either side of a seam, and the least between two.
	seamReach = 16
	// seamContrast is how many times more the stripes change at a seam than they usually do.
	seamContrast = 2
	// seamLines is the number of lines that are looked at.
	seamLines = 384
)

// findSeams returns the rows of an area, or the columns if turned is set, at which all stripes change at once:
// there another amplifier reads the sensor. An edge in the picture changes few of them, and a border has them on one side only.
func findSeams(scan *imgio.Image, area image.Rectangle, turned bool, unit float64) (seams []int) {
	first := area.Min.Y
	if turned {
		first, area = area.Min.X, area.Intersect(image.Rect(area.Min.X, (area.Min.Y+area.Max.Y-seamLines)/2, area.Max.X, (area.Min.Y+area.Max.Y+seamLines)/2))
	} else {
		area = area.Intersect(image.Rect((area.Min.X+area.Max.X-seamLines)/2, area.Min.Y, (area.Min.X+area.Max.X+seamLines)/2, area.Max.Y))
	}
	steps := plane.Difference(sampledRows(scan, area, turned, unit, max(area.Dx(), area.Dy()), 0), 1, 0)
	limit := 3 * plane.Quantile(sizes(steps.Pix), 0.5)
	plane.ZeroHoles(steps.Pix)
	sums := plane.Filled(steps.Width, steps.Height+1, 0)
	for y := range steps.Height {
		for x, v := range plane.Row(steps, y) {
			plane.Row(sums, y+1)[x] = plane.Row(sums, y)[x] + max(-limit, min(limit, v))
		}
	}
	if steps.Height < 4*seamReach {
		return nil
	}
	change, bend := make([]float32, steps.Height-2*seamReach), make([]float32, steps.Width)
	thorough := make([]bool, len(change))
	strength := func(y int) float32 {
		return plane.Mean(sizes(plane.Minus(row(plane.Row(sums, y+seamReach)), row(plane.Row(sums, y))).Pix))
	}
	for y := range change {
		kernel.Combine(bend, 1, plane.Row(sums, y), 1, plane.Row(sums, y+2*seamReach))
		kernel.Axpy(bend, -2, plane.Row(sums, y+seamReach))
		// The mean size needs most lines to change.
		size := plane.Mean(sizes(bend))
		before, after := strength(y), strength(y+seamReach)
		change[y], thorough[y] = size*size, size > 0.3*(before+after) && 3*min(before, after) > max(before, after)
	}
	for y := seamReach; y < len(change)-seamReach; y++ {
		beside := max(change[y-seamReach], change[y+seamReach])
		if thorough[y] && change[y] > seamContrast*beside && slices.Index(change[y-seamReach:], slices.Max(change[y-seamReach:y+seamReach])) == seamReach {
			seams = append(seams, first+y+seamReach)
		}
	}
	return seams
}

// betweenSeams applies a function to each run of rows between the seams of a frame, whose first row is the given one of the scan.
func betweenSeams(f *frame.Frame, seams []int, first int, lift func(*frame.Frame) *frame.Frame) *frame.Frame {
	out, lo := f.With(make([]plane.Plane, len(f.Planes))), 0
	for _, hi := range append(slices.Clone(seams), first+f.Height) {
		if hi -= first; hi <= lo || hi > f.Height {
			continue
		}
		rows := func(p plane.Plane) plane.Plane {
			return plane.Plane{Width: p.Width, Height: hi - lo, Pix: p.Pix[lo*p.Width : hi*p.Width]}
		}
		part := &frame.Frame{Width: f.Width, Height: hi - lo, Axes: f.Axes}
		for _, p := range f.Planes {
			part.Planes = append(part.Planes, rows(p))
		}
		if f.Known.Pix != nil {
			part.Known = rows(f.Known)
		}
		if part.Height >= leastSide {
			part = lift(part)
		}
		for c, p := range part.Planes {
			out.Planes[c] = plane.Plane{Width: f.Width, Height: hi, Pix: append(out.Planes[c].Pix, p.Pix...)}
		}
		lo = hi
	}
	return out
}
