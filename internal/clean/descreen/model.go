// Package descreen takes halftone screens, screentone and dithering off scans with a blind convolutional network.
//
// The network corrects an adaptive notch filter, and also says at each pixel whether a screen lies there.
// Elsewhere the scan stays as it is. Screens that are too coarse for it are shrunk first.
package descreen

import (
	"context"
	"slices"

	"chilasso/internal/clean/frame"
	"chilasso/internal/clean/lattice"
	"chilasso/internal/clean/overlay"
	"chilasso/internal/plane"
	"chilasso/internal/sparse/engine"
	"chilasso/internal/sys/kernel"
)

// Model is the screens of a scan.
type Model struct {
	lattices []lattice.Lattice // of each ink and ruling; none for a stochastic screen
	factors  []int             // by which the scan is shrunk for each pass of the network, rising
	// black and unit take the scan's values to the network's.
	black, unit float64
	bias        float32 // on the log odds of a screen
	pays        bool    // whether a lattice is worth its time
}

// Parts lists each ink.
func (m *Model) Parts() (all []overlay.Part) {
	for _, l := range m.lattices {
		all = append(all, l.Part("a halftone screen"))
	}
	if all == nil {
		return []overlay.Part{{Noun: "a screen with no period"}}
	}
	return all
}

// TileSide gives the network two tiles each way.
func (m *Model) TileSide() int { return 600 * min(3, slices.Max(m.factors)) }

// Lift returns the screens of a window.
func (m *Model) Lift(ctx context.Context, w overlay.Window) (*overlay.Layer, error) {
	whole := frame.New(w.Image, m.unit)
	rest := whole.With(slices.Clone(whole.Planes))
	for _, factor := range m.factors {
		if err := m.pass(ctx, rest, factor, w.Options); err != nil {
			return nil, err
		}
	}
	if (w.Quality == "best" || m.pays && w.Quality != "fast") && m.lattices != nil && slices.Equal(m.factors, []int{1}) {
		if err := m.blendLattices(ctx, w, whole, rest); err != nil {
			return nil, err
		}
	}
	if slices.Contains(w.Kept, true) {
		// The network cannot tell one ink from another, so those that stay are fitted and put back.
		inks, err := lattice.Layers(ctx, whole, m.lattices, lattice.Dots)
		if err != nil {
			return nil, err
		}
		for i, layer := range inks {
			for c := 0; c < len(layer) && w.Keeps(i); c++ {
				rest.Planes[c] = plane.Sum(rest.Planes[c], 1, layer[c])
			}
		}
	}
	return overlay.LayerOf(w, whole, rest, m.unit), nil
}

// pass replaces the planes of a frame by what the network makes of them at a size.
func (m *Model) pass(ctx context.Context, f *frame.Frame, factor int, o engine.Options) error {
	black := float32(m.black / m.unit)
	components := componentsOf(f, black)
	for axis := 0; axis < len(components) && factor > 1; axis++ {
		components[axis] = plane.Shrink(components[axis], factor, 0)
	}
	e, err := inferTurned(ctx, components, m.bias, o)
	if err != nil {
		return err
	}
	if factor > 1 {
		e.gate = plane.Spread(e.gate, factor, f.Width, f.Height)
	}
	for c, axis := range f.Axes {
		picture, offset := e.picture[axis], black*float32(1-min(axis, 1))
		if factor > 1 {
			picture = plane.Enlarge(picture, factor, f.Width, f.Height)
		}
		for i, v := range f.Planes[c].Pix {
			picture.Pix[i] = v + e.gate.Pix[i]*(picture.Pix[i]+offset-v)
		}
		f.Planes[c] = picture
	}
	return nil
}

// inferTurned is infer. At the best quality it is the mean over the window and three mirror images, whose errors differ.
func inferTurned(ctx context.Context, components []plane.Plane, bias float32, o engine.Options) (estimate, error) {
	e, err := infer(ctx, components, bias, o.Threads)
	if err != nil || o.Quality != "best" {
		return e, err
	}
	reversed := func(p plane.Plane) plane.Plane {
		p = plane.Clone(p)
		slices.Reverse(p.Pix)
		return p
	}
	both := func(p plane.Plane) plane.Plane { return reversed(plane.Transposed(p)) }
	for n, turn := range []func(plane.Plane) plane.Plane{plane.Transposed, reversed, both} { // each undoes itself
		var turned []plane.Plane
		for _, p := range components {
			turned = append(turned, turn(p))
		}
		own, err := infer(ctx, turned, bias, o.Threads)
		if err != nil {
			return e, err
		}
		for c, sum := range append(e.picture, e.gate) {
			kernel.Combine(sum.Pix, float32(n+1)/float32(n+2), sum.Pix, 1/float32(n+2), turn(append(own.picture, own.gate)[c]).Pix)
		}
	}
	return e, nil
}

// componentsOf returns copies of a frame's planes in the order of their axes, with a level of the luma taken to zero.
func componentsOf(f *frame.Frame, black float32) (all []plane.Plane) {
	for axis := range slices.Max(f.Axes) + 1 {
		p := plane.Like(f.Planes[0])
		if c := slices.Index(f.Axes, axis); c >= 0 {
			copy(p.Pix, f.Planes[c].Pix)
		}
		all = append(all, p)
	}
	for i := range all[0].Pix {
		all[0].Pix[i] -= black
	}
	return all
}

// Share returns the share of a frame in which the network sees a screen.
func Share(ctx context.Context, f *frame.Frame) (float64, error) {
	e, err := infer(ctx, componentsOf(f, max(plane.Quantile(f.Planes[0].Pix, 0.99)-1.1, min(0, plane.Quantile(f.Planes[0].Pix, 0.01)))), 0, 1)
	return float64(plane.Mean(e.gate.Pix)), err
}
