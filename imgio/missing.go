package imgio

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
)

var nan = float32(math.NaN())

// Missing says which pixels of an image are missing, beside those that are NaN.
type Missing struct {
	// Mask is an image file of the same size, or a folder in which one has the
	// stem of the file that the image was read from. White, or any colour with a
	// channel above half of the full scale, marks missing; a mask of only 0 and 1
	// has full scale 1. In a mask with transparency, what is opaque marks missing.
	// For the images of a [Stack] it may be a stack too, of one mask for each page or each image.
	Mask string
	// Invert swaps the missing and the known pixels of Mask.
	Invert bool
	// Nodata is a colour as #rrggbb, or a number as the image's file stores it, such
	// as 255, -9999 or an entry of its palette, that all channels of a missing pixel have.
	Nodata string
	// Transparent makes the image's pixels that are over half transparent
	// missing, and opaque. It has no effect when there is a Mask or Nodata.
	Transparent bool
	// Declared makes the nodata value that the image's file declares missing.
	// It has no effect when there is a Mask or Nodata.
	Declared bool
	// Dilate grows the holes by so many pixels, sideways and diagonally.
	Dilate int
	// Limits apply to Mask.
	Limits Limits
}

// Check reports settings that are wrong whatever the image is.
func (s Missing) Check() error {
	if s.Dilate < 0 {
		return fmt.Errorf("holes cannot grow by %d pixels; give 0 or more", s.Dilate)
	}
	if s.Nodata == "" {
		return nil
	}
	_, _, err := parseNodata(s.Nodata)
	return err
}

// Mark sets all channels of the missing pixels of m to NaN, and returns how many such pixels there are.
func (s Missing) Mark(ctx context.Context, m *Image) (count int, warnings []string, err error) {
	if err := s.Check(); err != nil {
		return 0, nil, err
	}
	if err := m.check(); err != nil {
		return 0, nil, err
	}
	holes := make([]bool, m.Width*m.Height)
	if s.Mask != "" {
		if warnings, err = s.readMask(ctx, m, holes); err != nil {
			return 0, nil, err
		}
	}
	unaided := s.Mask == "" && s.Nodata == ""
	switch {
	case s.Nodata != "":
		if err := m.findNodata(s.Nodata, holes); err != nil {
			return 0, nil, err
		}
		if m.findGivenVoids(s.Nodata); m.origin.indices != nil && !strings.Contains(s.Nodata, "#") && !slices.Contains(holes, true) {
			warnings = append(warnings, fmt.Sprintf("%s has a palette, and no pixel uses entry %s; give a colour as #rrggbb", m.name(), s.Nodata))
		}
	case !m.origin.voids.declared:
	case s.Declared && unaided:
		m.findDeclared(holes)
	case m.origin.voids.held != nil && m.findDeclared(slices.Clone(holes)):
		warnings = append(warnings, fmt.Sprintf("%s declares %s as its nodata value, but those pixels count as data unless that value is given", m.name(), m.origin.metadata.Nodata))
	}
	var cleared []bool
	if s.Transparent && unaided {
		cleared = m.findTransparent(holes, s.Dilate)
	}
	for c := range m.Channels {
		for i, v := range m.Plane(c) {
			if v != v {
				holes[i] = true
			}
		}
	}
	dilate(holes, m.Width, m.Height, s.Dilate)
	count = m.punch(holes)
	if s.Mask != "" {
		warnings = append(warnings, m.evenOutAlpha(holes)...)
	}
	m.makeOpaque(cleared)
	return count, warnings, nil
}

func (m *Image) name() string {
	if m.origin.path == "" {
		return "the image"
	}
	return m.origin.path
}

// findTransparent adds the transparent pixels to holes, and returns them with a margin around them.
func (m *Image) findTransparent(holes []bool, margin int) []bool {
	if m.Alpha == nil {
		return nil
	}
	transparent := make([]bool, len(holes))
	for i, a := range m.Alpha {
		transparent[i], holes[i] = a < 0.5, holes[i] || a < 0.5
	}
	dilate(transparent, m.Width, m.Height, margin)
	return transparent
}

func (m *Image) makeOpaque(pixels []bool) {
	for i, chosen := range pixels {
		if chosen {
			m.Alpha[i] = 1
		}
	}
	m.dropBlankAlpha()
}

// findDeclared adds to holes the pixels whose channels all have their file's nodata value, and reports whether it added any.
func (m *Image) findDeclared(holes []bool) (added bool) {
	voids := &m.origin.voids
	for i := range voids.held.all() {
		if i >= len(holes) {
			break
		}
		all := !holes[i]
		for c := 0; all && c < m.Channels; c++ {
			all = voids.held.has(c*len(holes)+i) && m.Pix[c*len(holes)+i] == voids.values[c]
		}
		holes[i], added = holes[i] || all, added || all
	}
	return added
}

// dilate grows the holes by a square, in a time that does not depend on its radius.
func dilate(holes []bool, width, height, radius int) {
	if radius == 0 {
		return
	}
	line := make([]bool, max(width, height))
	grow := func(first, stride, n int) {
		radius := min(radius, n)
		for i := range n {
			line[i] = holes[first+i*stride]
		}
		reach := -1 // the last place that a hole seen so far covers
		for i := -radius; i < n; i++ {
			if ahead := i + radius; ahead < n && line[ahead] {
				reach = ahead + radius
			}
			if i >= 0 {
				holes[first+i*stride] = i <= reach
			}
		}
	}
	for y := range height {
		grow(y*width, 1, width)
	}
	for x := range width {
		grow(x, width, height)
	}
}
