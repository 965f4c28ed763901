package overlay

import (
	"context"
	"image"
	"math"
	"slices"

	"chilasso/imgio"
	"chilasso/internal/plane"
	"chilasso/internal/sys/parallel"
)

const (
	// windowSide is the side of the windows that are surveyed. It holds seven of the longest period.
	windowSide = 720
	// mostWindows bounds the work. Fewer miss a small photograph on a large page.
	mostWindows = 20
	// leastKnown is the share of a window's pixels that must be known.
	leastKnown = 0.05
)

// window is a part of the scan, with what a first look at its luma showed.
type window struct {
	image.Rectangle
	ratio Plane  // of its spectrum
	peaks []peak // likewise
	ridge float64
	floor float64 // the energy of its plainest parts
	fit   *Fit    // once it is looked at more closely
}

func (w *window) cut(scan *imgio.Image) *imgio.Image { return plane.Window(scan, w.Rectangle) }

// height is how far a lattice's first guide stands out.
func (w *window) height(l lattice) float64 {
	sp := spectrum{ratio: w.ratio, bin: 1 / float64(min(w.Dx(), w.Dy()))}
	f := l.at(l.guides[0])
	return sp.highestNear(f, sp.reach(f)).ratio
}

// spreadWindows returns windows that cover an area, or are spread evenly over it.
func spreadWindows(area image.Rectangle) (all []image.Rectangle) {
	const slack = 1.45 // an area is one window up to so many times the side
	size := area.Size()
	if float64(size.X*size.Y) <= slack*slack*windowSide*windowSide {
		return []image.Rectangle{area}
	}
	side := max(windowSide, windowSide*windowSide/min(size.X, size.Y))
	size = image.Pt(min(size.X, side), min(size.Y, side))
	nx, ny := (area.Dx()+size.X*3/4)/size.X, (area.Dy()+size.Y*3/4)/size.Y
	for nx*ny > mostWindows {
		if area.Dx()*ny < area.Dy()*nx {
			nx--
		} else {
			ny--
		}
	}
	place := func(i, n, length, size int) int { return max(0, min(length-size, (2*i+1)*length/(2*n)-size/2)) }
	for i := range nx * ny {
		corner := area.Min.Add(image.Pt(place(i%nx, nx, area.Dx(), size.X), place(i/nx, ny, area.Dy(), size.Y)))
		all = append(all, image.Rectangle{corner, corner.Add(size)})
	}
	return all
}

// scout takes a first look at each window, and drops those that are blank.
func (f *finder) scout(ctx context.Context) error {
	if f.Area.Empty() {
		f.Area = plane.Bounds(f.scan)
	}
	places := spreadWindows(f.Area)
	f.windows = make([]*window, len(places))
	err := parallel.For(ctx, f.Threads, len(places), func(_, i int) {
		w := &window{Rectangle: places[i]}
		luma := plane.Component(w.cut(f.scan), 0)
		if known, _, spread := plane.Stats(luma); float64(known) < leastKnown*float64(len(luma.Pix)) || spread < quietest*f.unit {
			return
		}
		s := newSheet(floats(luma), f.unit)
		sp := s.spectrum()
		w.ratio, w.peaks, w.floor = sp.ratio, sp.peaks(overFloor), float64(s.floor())
		_, w.ridge = sp.strongestRidge()
		f.windows[i] = w
	})
	f.windows = slices.DeleteFunc(f.windows, func(w *window) bool { return w == nil })
	return err
}

// floats returns a plane as an image that shares its pixels.
func floats(p Plane) *imgio.Image {
	m := plane.Images([]Plane{p})[0]
	m.SetDepth(imgio.Float32)
	return m
}

// unitOf returns about the range of a scan's values.
func unitOf(scan *imgio.Image) float64 {
	const some = 20_000
	var values []float32
	for i := range min(some, len(scan.Pix)) {
		if v := scan.Pix[int(math.Mod(float64(i)*math.Phi, 1)*float64(len(scan.Pix)))]; 0*v == 0 {
			values = append(values, v)
		}
	}
	if slices.Sort(values); len(values) == 0 {
		return 1
	}
	last := len(values) - 1
	span := float64(values[last-last/500]) - float64(values[last/500])
	if !scan.IsFloat() { // rounding must stay below the quietest noise
		return max(span, 0.25/quietest/math.Exp2(float64(scan.Bits())))
	}
	if span = max(span, (float64(values[last])-float64(values[0]))/100); span < 1e-30 {
		return 1
	}
	return span
}
