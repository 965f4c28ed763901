package frame

import (
	"chilasso/imgio"
	"chilasso/internal/plane"
	"chilasso/internal/sys/kernel"
)

const (
	// NoiseFloor is the least noise that a picture is taken to have, as a share of
	// its range. Less lets perfectly flat areas outvote all others.
	NoiseFloor = 0.002
	// faintestChroma is the spread below which a chroma is not worth the work.
	faintestChroma = 1e-3
)

// Frame is a window of a scan, from which overlays are taken one after another.
type Frame struct {
	Width, Height int
	// Planes has the luma and any chromas that vary, in units of the scan's range. Missing pixels are roughly filled.
	Planes []plane.Plane
	Axes   []int // of plane.Component, for each of y
	// Known is one where a pixel and its neighbours are known, and else zero. It has no pixels if all are.
	Known plane.Plane
}

// New returns the frame of a window, in a unit.
func New(m *imgio.Image, unit float64) *Frame {
	s := &Frame{Width: m.Width, Height: m.Height}
	for axis := range m.Channels {
		p := plane.Component(m, axis)
		plane.Scale(p.Pix, float32(1/unit))
		if _, _, spread := plane.Stats(p); axis > 0 && !(spread > faintestChroma) {
			continue
		}
		if plane.HasHoles(p.Pix) {
			s.Known = roughlyFill(p)
		}
		s.Planes, s.Axes = append(s.Planes, p), append(s.Axes, axis)
	}
	return s
}

// roughlyFill gives the missing pixels the tone of their surroundings, and returns what Frame.Known holds.
func roughlyFill(p plane.Plane) plane.Plane {
	weight := plane.Like(p)
	for i, v := range p.Pix {
		if !plane.Missing(v) {
			weight.Pix[i] = 1
		}
	}
	plane.ZeroHoles(p.Pix)
	for i, v := range plane.LocalMean(p, weight, 1.5).Pix {
		if weight.Pix[i] == 0 {
			p.Pix[i] = v
		}
	}
	known := plane.Clone(weight)
	for i := range known.Pix {
		known.Pix[i] *= weight.Pix[min(i+1, len(p.Pix)-1)] * weight.Pix[min(i+p.Width, len(p.Pix)-1)]
	}
	return known
}

// With returns a frame of the same pixels with other values.
func (s *Frame) With(y []plane.Plane) *Frame {
	return &Frame{Width: s.Width, Height: s.Height, Planes: y, Axes: s.Axes, Known: s.Known}
}

// Less returns the frame without a layer, which has a plane for each component.
func (s *Frame) Less(layer []plane.Plane) *Frame {
	y := make([]plane.Plane, len(s.Planes))
	for c := range y {
		y[c] = plane.Minus(s.Planes[c], layer[c])
	}
	return s.With(y)
}

// Roughness returns the mean squared gradient of all components around each pixel, and the gradients.
func (s *Frame) Roughness(sigma float64) (plane.Plane, []plane.Gradient) {
	sum, all := plane.Like(s.Planes[0]), make([]plane.Gradient, len(s.Planes))
	for c, p := range s.Planes {
		if all[c] = plane.GradientOf(p); s.Known.Pix != nil {
			all[c] = all[c].Times(s.Known)
		}
		for _, d := range all[c] {
			kernel.AddProduct(sum.Pix, d.Pix, d.Pix)
		}
	}
	if s.Known.Pix != nil {
		return plane.LocalMean(sum, s.Known, sigma), all
	}
	return plane.Blur(sum, sigma), all
}

// Weights returns for each pixel one over the roughness around it, and the gradients. Where a picture
// is plain, an overlay shows well; its edges and its own textures count for little.
func (s *Frame) Weights(sigma float64) (plane.Plane, []plane.Gradient) {
	w, all := s.Roughness(sigma)
	// Areas far plainer than most are clipped or blank, and must not speak for the rest.
	least := 4*NoiseFloor*NoiseFloor + plane.Quantile(w.Pix, 0.5)/8
	for i, v := range w.Pix {
		w.Pix[i] = 1 / (v + least)
	}
	if s.Known.Pix != nil {
		w = plane.Product(w, s.Known)
	}
	return w, all
}

// Transposed returns the frame with its rows as columns.
func (s *Frame) Transposed() *Frame {
	out := &Frame{Width: s.Height, Height: s.Width, Axes: s.Axes}
	for _, y := range s.Planes {
		out.Planes = append(out.Planes, plane.Transposed(y))
	}
	if s.Known.Pix != nil {
		out.Known = plane.Transposed(s.Known)
	}
	return out
}

// Plainness is Weights, but alike in all of the plainer parts, so that a spectrum weighted by it draws on many of them.
func (s *Frame) Plainness() plane.Plane {
	weight, _ := s.Weights(3)
	most := plane.Quantile(weight.Pix, 0.6)
	for i, w := range weight.Pix {
		weight.Pix[i] = min(w, most)
	}
	return weight
}
