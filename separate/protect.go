package separate

import (
	"image"
	"slices"

	"chilasso/imgio"
	"chilasso/internal/plane"
)

// window is a part of a scan, as floats.
type window struct {
	*imgio.Image
	at        image.Point // its corner in the scan
	protected []bool      // as Settings.Protect is for the scan
}

func windowOf(scan *imgio.Image, r image.Rectangle, s Settings) window {
	w := window{Image: plane.Window(scan, r), at: r.Min}
	for y := r.Min.Y; y < r.Max.Y && s.Protect != nil; y++ {
		w.protected = append(w.protected, s.Protect[y*scan.Width:][r.Min.X:r.Max.X]...)
	}
	return w
}

// unprotected returns the window with its protected pixels missing, so that nothing is learned from them.
func (w window) unprotected() *imgio.Image {
	if !slices.Contains(w.protected, true) {
		return w.Image
	}
	m := w.Clone()
	w.setProtected(m, plane.NaN)
	return m
}

func unprotected(scan *imgio.Image, s Settings) *imgio.Image {
	return window{Image: scan, protected: s.Protect}.unprotected()
}

// setProtected sets the protected pixels of an image of the window's size, if there is one.
func (w window) setProtected(m *imgio.Image, v float32) {
	for i, protected := range w.protected {
		for c := 0; protected && m != nil && c < m.Channels; c++ {
			m.Plane(c)[i] = v
		}
	}
}
