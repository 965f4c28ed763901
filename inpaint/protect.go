package inpaint

import (
	"slices"

	"chilasso/imgio"
	"chilasso/internal/plane"
	"chilasso/internal/repair/holes"
)

// hideProtected maps the holes of m that a mask, which may be nil, does not protect. It then makes the protected pixels
// missing, so that nothing is learned or copied from them, unless no others are known. The function that it returns puts them back.
func hideProtected(m *imgio.Image, protect []bool) (found *holes.Map, restore func()) {
	if !slices.Contains(protect, true) {
		return holes.Find(m), func() {}
	}
	each := func(visit func(v *float32)) {
		for c := range m.Channels {
			for i, channel := 0, m.Plane(c); i < len(channel); i++ {
				if protect[i] {
					visit(&channel[i])
				}
			}
		}
	}
	var saved []float32
	each(func(v *float32) { saved, *v = append(saved, *v), 0 })
	restore = func() {
		rest := saved
		each(func(v *float32) { *v, rest = rest[0], rest[1:] })
	}
	found = holes.Find(m)
	each(func(v *float32) { *v = plane.NaN })
	if !slices.ContainsFunc(m.Plane(0), func(v float32) bool { return 0*v == 0 }) {
		restore()
	}
	return found, restore
}
