package imgio

import (
	"slices"

	"chilasso/internal/format/raster"
)

// Infrared returns the fourth channel of an RGB image as a gray one, or nil if it has none. Film scanners
// store it as a further band, as alpha, or as a second page, which only [Open] finds. It must not be changed.
func (m *Image) Infrared() *Image {
	pix := m.origin.fourth
	if pix == nil {
		pix = m.Alpha
	}
	if pix == nil && m.origin.blankAlpha {
		pix = slices.Repeat([]float32{1}, m.Width*m.Height)
	}
	if m.Channels != 3 && m.origin.infrared == nil || len(pix) != m.Width*m.Height {
		return nil
	}
	return &Image{Width: m.Width, Height: m.Height, Channels: 1, Pix: pix, origin: origin{path: m.origin.path, sample: m.origin.sample}}
}

// UseInfrared says that what the file calls alpha is a film scanner's infrared. The images that are read from then on
// are opaque and keep their colours, and a TIFF made from them has the channel as a plain band.
// In an RGB TIFF, alpha that has a sensor's noise is taken so anyway.
func (s *Stack) UseInfrared() {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.infrared, s.unread = true, nil
}

// findInfrared takes the alpha of m, just read, for infrared if it is that.
func (s *source) findInfrared(m *Image) {
	if m.Alpha == nil || !s.infrared && (s.format != tiffFormat || m.Channels != 3 || !raster.IsMeasured(m.Alpha, m.Width)) {
		return
	}
	plane := raster.Plane{Pix: m.Alpha}
	if m.origin.alpha != nil {
		plane = m.origin.alpha.Plane
	}
	m.Alpha, m.origin.alpha, m.origin.infrared, m.origin.fourth = nil, nil, &plane, plane.Pix
}
