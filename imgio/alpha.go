package imgio

import (
	"math"
	"slices"

	"chilasso/internal/format/raster"
)

const noAlpha = -1

// storedAlpha is alpha as its file has it, where opaque is not always the top of the type.
type storedAlpha struct {
	raster.Plane
	clear, opaque float32 // as pixel values
}

// mayBeAlpha returns the sample that its file calls alpha or puts in the place of alpha, or noAlpha.
func mayBeAlpha(roles []raster.Role) int {
	return slices.IndexFunc(roles, func(r raster.Role) bool { return r == raster.DeclaredAlpha || r == raster.PossibleAlpha })
}

// findAlpha returns which further sample of a page is alpha, or noAlpha. Programs call any fourth
// band alpha, so it must also look like it: reach opaque and, if not declared, be mostly opaque or clear.
func findAlpha(r *raster.Image) int {
	at := mayBeAlpha(r.Extra)
	if at == noAlpha {
		return noAlpha
	}
	transparent, opaque := r.Sample.Scale(0), opaqueLevel(r, at)
	extreme, highest := 0, transparent
	for _, v := range r.More[at].Pix {
		if v < transparent || v > opaque {
			return noAlpha
		} else if v == v {
			highest = max(highest, v)
		}
		if !(v > transparent && v < opaque) {
			extreme++
		}
	}
	alpha := highest == opaque && 2*extreme >= r.Width*r.Height
	if r.Extra[at] == raster.DeclaredAlpha {
		alpha = highest == opaque || highest == transparent || r.Sample.Kind == raster.Unsigned && highest > opaque/2
	}
	if !alpha {
		return noAlpha
	}
	return at
}

// opaqueLevel returns the pixel value that means opaque in a further sample.
// GDAL writes 255 in any type, or the top of a 16-bit one.
func opaqueLevel(r *raster.Image, at int) float32 {
	highest := float32(math.Inf(-1))
	for _, v := range r.More[at].Pix {
		if v > highest {
			highest = v
		}
	}
	ordinary := r.Sample.Kind == raster.Unsigned && r.Sample.Bits <= 16 && len(r.Geo) == 0
	for _, number := range []float64{math.MaxUint8, math.MaxInt16, math.MaxUint16} {
		if !ordinary && highest == r.Sample.Scale(number) {
			return highest
		}
	}
	return 1
}

// takeAlpha gives m the alpha in a plane of its file.
func (m *Image) takeAlpha(p raster.Plane, opaque float32) {
	stored := &storedAlpha{p, m.origin.stored.Scale(0), opaque}
	m.Alpha, m.origin.alpha = make([]float32, len(p.Pix)), stored
	for i, v := range p.Pix {
		m.Alpha[i] = stored.share(v)
	}
	m.dropBlankAlpha()
}

func (a *storedAlpha) share(v float32) float32 { return share((v - a.clear) / (a.opaque - a.clear)) }

// share holds a value to 0..1, and makes NaN 0.
func share(v float32) float32 {
	if v > 0 {
		return min(v, 1)
	}
	return 0
}

func (m *Image) dropBlankAlpha() {
	if m.Alpha != nil && !slices.ContainsFunc(m.Alpha, func(a float32) bool { return a != 1 }) {
		m.Alpha, m.origin.blankAlpha = nil, true
	}
}

func (m *Image) hasAlpha() bool { return m.Alpha != nil || m.origin.blankAlpha }

// alphaPlane returns the alpha of m as a file of a sample type is to hold it: in
// its own type with the numbers that it had, and among georeferenced floats up to 255.
func (m *Image) alphaPlane(s raster.Sample) raster.Plane {
	n, stored := m.Width*m.Height, m.origin.alpha
	if stored == nil || s != m.origin.stored || len(stored.Pix) != n {
		stored = &storedAlpha{clear: s.Scale(0), opaque: 1}
		if s.Kind == raster.Float && len(m.origin.metadata.Geo) > 0 {
			stored.opaque = math.MaxUint8
		}
	}
	values := make([]float32, n)
	for i := range values {
		a := float32(1)
		if m.Alpha != nil {
			a = m.Alpha[i]
		}
		if values[i] = stored.clear + a*(stored.opaque-stored.clear); stored.Pix != nil && stored.share(stored.Pix[i]) == a {
			values[i] = stored.Pix[i]
		}
	}
	return raster.Plane{Pix: values, Exact: stored.Exact}
}
