package survey

import (
	"context"
	"image"
	"slices"

	"chilasso/imgio"
	"chilasso/internal/clean/frame"
	"chilasso/internal/clean/lattice"
	"chilasso/internal/clean/spectrum"
	"chilasso/internal/plane"
	"chilasso/internal/sys/kernel"
)

// fitRounds is how often the profiles and drifts are improved in turn.
const fitRounds = 4

// Fit is a survey's overlays as they lie on one window.
type Fit struct {
	survey  *Survey
	window  *imgio.Image
	screens []*lattice.Periodic // which share their layers with the list below
	rest    *frame.Frame        // the window without the layers
	layers  [][]plane.Plane     // of each overlay and component; nil if it has none here
}

// Fit fits the overlays to a window of a scan, whose corner lies at a point of it.
func (s *Survey) Fit(ctx context.Context, window *imgio.Image, at image.Point) (*Fit, error) {
	f := &Fit{survey: s, window: window}
	if !slices.ContainsFunc(s.Overlays, func(o Overlay) bool { return !o.Kept }) {
		return f, nil
	}
	f.rest = frame.New(window, s.unit)
	for len(f.layers) < len(s.Overlays) {
		if err := f.extend(ctx, at, fitRounds); err != nil {
			return nil, err
		}
	}
	return f, nil
}

// extend takes off the next overlay, or the next few if they are screens, whose fits depend on each other.
func (f *Fit) extend(ctx context.Context, at image.Point, rounds int) error {
	next := f.survey.Overlays[len(f.layers):]
	switch o := next[0]; {
	case o.periodic():
		n := 1
		for n < len(next) && next[n].periodic() && next[n].Kind == o.Kind {
			n++
		}
		return f.takePeriodic(ctx, next[:n], rounds)
	case o.Kind == Stripes:
		rest, err := o.stripes.Lift(ctx, f.rest, at)
		if err != nil {
			return err
		}
		f.layers, f.rest = append(f.layers, f.rest.Less(rest.Planes).Planes), rest
	default:
		f.layers = append(f.layers, nil)
	}
	return ctx.Err()
}

// takePeriodic fits those of some screens or patterns that show in the window.
func (f *Fit) takePeriodic(ctx context.Context, all []Overlay, rounds int) error {
	sp, first := spectrum.Of(f.rest), len(f.layers)
	var (
		lattices []lattice.Lattice
		places   []int
	)
	for i, o := range all {
		if l := lattice.Tuned(sp, o.lattice); lattice.Shows(sp, l) {
			lattices, places = append(lattices, l), append(places, first+i)
		}
	}
	if f.layers = append(f.layers, make([][]plane.Plane, len(all))...); lattices == nil {
		return nil
	}
	fitted, rest, err := lattice.Fit(ctx, f.rest, sp, lattices, manners[all[0].Kind], rounds)
	for i, p := range fitted {
		if f.layers[places[i]] = p.Layer; all[0].Kind == Screen {
			f.screens = append(f.screens, p)
		}
	}
	f.rest = rest
	return err
}

// Screened reports whether a screen lies on the window.
func (f *Fit) Screened() bool { return f.screens != nil }

// Periodic reports whether a screen or a rigid pattern is taken off.
func (f *Fit) Periodic() bool { return slices.ContainsFunc(f.survey.Overlays, Overlay.periodic) }

// Retone fits the screens again to a better estimate of the picture. Each dot's size follows
// the tone just under it, which the first fit saw only through a blur.
func (f *Fit) Retone(picture *imgio.Image) {
	var tone []plane.Plane
	for _, axis := range f.rest.Axes {
		p := plane.Component(picture, axis)
		plane.Scale(p.Pix, float32(1/f.survey.unit))
		tone = append(tone, plane.Blur(p, f.period()/14))
	}
	var terms kernel.Mat
	for i, p := range f.screens {
		if i == 0 || p.Basis != f.screens[i-1].Basis {
			terms = p.Basis.Of(tone)
		}
		p.Refit(f.rest, terms, 3, false)
	}
}

// addTo adds to an image of the window's size a multiple of the layers that wanted accepts.
func (f *Fit) addTo(m *imgio.Image, factor float32, wanted func(Overlay) bool) {
	for i, layer := range f.layers {
		for c, p := range layer {
			if wanted(f.survey.Overlays[i]) {
				plane.AddComponent(m, f.rest.Axes[c], p, factor*float32(f.survey.unit), 0)
			}
		}
	}
}

// Rest returns the window without the layers, those to be kept included. Its holes are the window's.
func (f *Fit) Rest() *imgio.Image {
	rest := f.window.Clone()
	f.addTo(rest, -1, func(Overlay) bool { return true })
	return rest
}

// AddLayers completes a split of Rest: the layers to be kept go back into the picture, and the others into the texture.
func (f *Fit) AddLayers(picture, texture *imgio.Image) {
	f.addTo(picture, 1, func(o Overlay) bool { return o.Kept })
	f.addTo(texture, 1, func(o Overlay) bool { return !o.Kept })
}

// Coverage returns the share of the window from which anything is taken off.
func (f *Fit) Coverage() float64 {
	const cell = 16
	var covered float64
	for i, layer := range f.layers {
		if o := f.survey.Overlays[i]; !o.Kept && (o.loose || o.Kind == Grain) {
			return 1
		} else if !o.Kept && layer != nil {
			energy, n := plane.Pooled(plane.Product(layer[0], layer[0]), cell, cell).Pix, 0.0
			for _, v := range energy {
				if v > 0 {
					n++
				}
			}
			covered = max(covered, n/float64(len(energy)))
		}
	}
	return covered
}

// energy returns the mean square around each cell of the layers of the overlays that leave a rough remainder.
func (f *Fit) energy(cell int) plane.Plane {
	sum := plane.Like(f.rest.Planes[0])
	for i, layer := range f.layers {
		if o := f.survey.Overlays[i]; o.rough {
			for _, p := range layer {
				kernel.AddProduct(sum.Pix, p.Pix, p.Pix)
			}
		}
	}
	return plane.Blur(plane.Averaged(sum, cell), max(0.6*f.period()/float64(cell), 0.7))
}

// period is the longest of the overlays that leave a rough remainder.
func (f *Fit) period() (longest float64) {
	for _, o := range f.survey.Overlays {
		if o.rough {
			longest = max(longest, o.Period)
		}
	}
	return longest
}

var (
	manners = map[Kind]lattice.Manner{Screen: {Degree: 6, Highest: 0.9, Periods: 0.2, Ridge: 2e-4, Partial: true}, Pattern: {Degree: 1, Highest: 0.72, Pixels: 0.7, Ridge: 3e-3, OneShape: true}}
)
