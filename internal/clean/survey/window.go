package survey

import (
	"context"
	"image"
	"slices"

	"chilasso/imgio"
	"chilasso/internal/clean/frame"
	"chilasso/internal/clean/lattice"
	"chilasso/internal/clean/spectrum"
	"chilasso/internal/clean/weave"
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
	ratio plane.Plane     // of its spectrum
	peaks []spectrum.Peak // likewise
	ridge float64
	floor float64 // the energy of its plainest parts
	fit   *Fit    // once it is looked at more closely
}

func (w *window) cut(scan *imgio.Image) *imgio.Image { return plane.Window(scan, w.Rectangle) }

// height is how far a lattice's first guide stands out.
func (w *window) height(l lattice.Lattice) float64 {
	sp := spectrum.Spectrum{Ratio: w.ratio, Bin: 1 / float64(min(w.Dx(), w.Dy()))}
	f := l.At(l.Guides[0])
	return sp.HighestNear(f, sp.Reach(f)).Ratio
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
		if known, _, spread := plane.Stats(luma); float64(known) < leastKnown*float64(len(luma.Pix)) || spread < frame.NoiseFloor*f.unit {
			return
		}
		s := frame.New(frame.Floats(luma), f.unit)
		sp := spectrum.Of(s)
		w.ratio, w.peaks, w.floor = sp.Ratio, sp.Peaks(spectrum.OverFloor), float64(weave.Floor(s))
		_, w.ridge = sp.StrongestRidge()
		f.windows[i] = w
	})
	f.windows = slices.DeleteFunc(f.windows, func(w *window) bool { return w == nil })
	return err
}
