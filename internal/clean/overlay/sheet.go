package overlay

import (
	"math"

	"chilasso/imgio"
	"chilasso/internal/plane"
	"chilasso/internal/sys/kernel"
)

const (
	// quietest is the least noise that a picture is taken to have, as a share of
	// its range. Less lets perfectly flat areas outvote all others.
	quietest = 0.002
	// faintestChroma is the spread below which a chroma is not worth the work.
	faintestChroma = 1e-3
)

// sheet is a window of a scan, from which overlays are taken one after another.
type sheet struct {
	width, height int
	// y has the luma and any chromas that vary, in units of the scan's range. Missing pixels are roughly filled.
	y    []Plane
	axes []int // of plane.Component, for each of y
	// known is one where a pixel and its neighbours are known, and else zero. It has no pixels if all are.
	known Plane
}

func newSheet(m *imgio.Image, unit float64) *sheet {
	s := &sheet{width: m.Width, height: m.Height}
	for axis := range m.Channels {
		p := plane.Component(m, axis)
		scale(p.Pix, float32(1/unit))
		if _, _, spread := plane.Stats(p); axis > 0 && !(spread > faintestChroma) {
			continue
		}
		if plane.HasHoles(p.Pix) {
			s.known = roughlyFill(p)
		}
		s.y, s.axes = append(s.y, p), append(s.axes, axis)
	}
	return s
}

// roughlyFill gives the missing pixels the tone of their surroundings, and returns what sheet.known holds.
func roughlyFill(p Plane) Plane {
	weight := like(p)
	for i, v := range p.Pix {
		if !plane.Missing(v) {
			weight.Pix[i] = 1
		}
	}
	plane.ZeroHoles(p.Pix)
	for i, v := range localMean(p, weight, 1.5).Pix {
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

// localMean is the weighted mean of the values around each pixel. Where there
// is next to no weight it reaches further.
func localMean(values, weight Plane, sigma float64) Plane {
	return localRatio(product(values, weight), weight, sigma)
}

func localRatio(sums, weight Plane, sigma float64) Plane {
	const borrowed = 1e-3 // the weight of the wider mean, as a share of the mean weight
	var wider Plane
	if max(sums.Width, sums.Height) <= 4 {
		wider = filled(sums.Width, sums.Height, mean(sums.Pix)/(mean(weight.Pix)+math.SmallestNonzeroFloat32))
	} else {
		wider = spread(localRatio(pooled(sums, 4, 4), pooled(weight, 4, 4), max(1, sigma/2)), 4, sums.Width, sums.Height)
	}
	out, prior := smooth(sums, sigma), borrowed*mean(weight.Pix)+1e-30
	for i, w := range smooth(weight, sigma).Pix {
		out.Pix[i] = (out.Pix[i] + prior*wider.Pix[i]) / (w + prior)
	}
	return out
}

// with returns a sheet of the same pixels with other values.
func (s *sheet) with(y []Plane) *sheet {
	return &sheet{width: s.width, height: s.height, y: y, axes: s.axes, known: s.known}
}

// less returns the sheet without a layer, which has a plane for each component.
func (s *sheet) less(layer []Plane) *sheet {
	y := make([]Plane, len(s.y))
	for c := range y {
		y[c] = minus(s.y[c], layer[c])
	}
	return s.with(y)
}

// roughness returns the mean squared slope of all components around each pixel, and the slopes.
func (s *sheet) roughness(sigma float64) (Plane, []slopes) {
	sum, all := like(s.y[0]), make([]slopes, len(s.y))
	for c, p := range s.y {
		if all[c] = slopesOf(p); s.known.Pix != nil {
			all[c] = all[c].times(s.known)
		}
		for _, d := range all[c] {
			kernel.AddProduct(sum.Pix, d.Pix, d.Pix)
		}
	}
	if s.known.Pix != nil {
		return localMean(sum, s.known, sigma), all
	}
	return smooth(sum, sigma), all
}

// trust returns for each pixel one over the roughness around it, and the slopes. Where a picture
// is plain, an overlay shows well; its edges and its own textures count for little.
func (s *sheet) trust(sigma float64) (Plane, []slopes) {
	w, all := s.roughness(sigma)
	// Areas far plainer than most are clipped or blank, and must not speak for the rest.
	least := 4*quietest*quietest + quantile(w.Pix, 0.5)/8
	for i, v := range w.Pix {
		w.Pix[i] = 1 / (v + least)
	}
	if s.known.Pix != nil {
		w = product(w, s.known)
	}
	return w, all
}

func (s *sheet) transposed() *sheet {
	out := &sheet{width: s.height, height: s.width, axes: s.axes}
	for _, y := range s.y {
		out.y = append(out.y, transposed(y))
	}
	if s.known.Pix != nil {
		out.known = transposed(s.known)
	}
	return out
}

// plainness is trust, but alike in all of the plainer parts, so that a spectrum weighted by it draws on many of them.
func (s *sheet) plainness() Plane {
	weight, _ := s.trust(3)
	most := quantile(weight.Pix, 0.6)
	for i, w := range weight.Pix {
		weight.Pix[i] = min(w, most)
	}
	return weight
}
