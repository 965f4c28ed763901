package imgio

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"chilasso/internal/format/raster"
)

var nan = float32(math.NaN())

// floatExtreme is the end of float32's range, a common nodata value, as short as people write it.
const floatExtreme = 3.4e38

// Missing says which pixels of an image are missing, beside those that are NaN.
type Missing struct {
	// Mask is an image file of the same size, or a folder in which one has the
	// stem of the file that the image was read from. White, or any colour with a
	// channel above half of the full scale, marks missing; a mask of only 0 and 1
	// has full scale 1. In a mask with transparency, what is opaque marks missing.
	Mask string
	// Invert swaps the missing and the known pixels of Mask.
	Invert bool
	// Nodata is a colour as #rrggbb, or a number in the units of the image's
	// file, such as 255 or -9999, that all channels of a missing pixel have.
	Nodata string
	// Transparent makes the image's pixels that are over half transparent
	// missing, and opaque. It has no effect when there is a Mask or Nodata.
	Transparent bool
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
	if s.Nodata != "" {
		if err := m.findNodata(s.Nodata, holes); err != nil {
			return 0, nil, err
		}
	} else if declared := m.origin.metadata.Nodata; m.holdsAsData(declared, holes) {
		warnings = append(warnings, fmt.Sprintf("%s declares %s as its nodata value, but those pixels count as data unless that value is given", m.name(), declared))
	}
	if s.Transparent && s.Mask == "" && s.Nodata == "" {
		m.takeTransparent(holes, s.Dilate)
	}
	for c := range m.Channels {
		for i, v := range m.Plane(c) {
			holes[i] = holes[i] || v != v
		}
	}
	dilate(holes, m.Width, m.Height, s.Dilate)
	for i, hole := range holes {
		if hole {
			count++
			for c := range m.Channels {
				m.Pix[c*len(holes)+i] = nan
			}
		}
	}
	return count, warnings, nil
}

func (m *Image) name() string {
	if m.origin.path == "" {
		return "the image"
	}
	return m.origin.path
}

// takeTransparent adds the transparent pixels to holes, and makes them and a margin around them opaque.
func (m *Image) takeTransparent(holes []bool, margin int) {
	if m.Alpha == nil {
		return
	}
	for i, a := range m.Alpha {
		holes[i] = a < 0.5
	}
	grown := slices.Clone(holes)
	dilate(grown, m.Width, m.Height, margin)
	for i, hole := range grown {
		if hole {
			m.Alpha[i] = 1
		}
	}
	m.dropBlankAlpha()
}

// parseNodata returns either a number or, for a colour, three 8-bit samples.
func parseNodata(text string) (number float64, color []uint64, err error) {
	text = strings.TrimSpace(text)
	if digits, ok := strings.CutPrefix(text, "#"); ok {
		if rgb, err := strconv.ParseUint(digits, 16, 24); err == nil && len(digits) == 6 {
			return 0, []uint64{rgb >> 16, rgb >> 8 & 255, rgb & 255}, nil
		}
	} else if number, err := strconv.ParseFloat(text, 64); err == nil {
		return number, nil, nil
	}
	return 0, nil, fmt.Errorf("the nodata value %q is neither a number nor a colour like #ff00ff", text)
}

// findNodata adds to holes the pixels that have a value or a colour.
func (m *Image) findNodata(text string, holes []bool) error {
	number, color, err := parseNodata(text)
	if err != nil || math.IsNaN(number) { // NaN is missing anyway
		return err
	}
	var matches func(c, i int) bool
	switch s := m.sample(); {
	case color != nil && m.Channels == 1 && (color[0] != color[1] || color[1] != color[2]):
		return fmt.Errorf("%s is gray, so no pixel has the nodata colour %s", m.name(), text)
	case color != nil:
		matches = func(c, i int) bool { return math.Abs(float64(m.Pix[i])*255-float64(color[c])) < 0.5 }
	case s.Kind == raster.Float && math.Abs(number) >= floatExtreme:
		matches = func(_, i int) bool { return float64(m.Pix[i])*math.Copysign(1, number) >= floatExtreme*(1-1e-6) }
	case s.Kind == raster.Float:
		raw, _ := s.Raw(float32(number))
		value := s.Value(raw)
		matches = func(_, i int) bool { return m.Pix[i] == value }
	case number != math.Trunc(number) || number > float64(s.Max) || number < 0 && (s.Kind == raster.Unsigned || number < -float64(s.Max)-1):
		return fmt.Errorf("%s has %v samples of at most %d, so no pixel has the nodata value %s", m.name(), s, s.Max, text)
	default:
		value, exact := s.Scale(number), len(m.origin.exact) == len(m.Pix)
		matches = func(_, i int) bool { return m.Pix[i] == value && (!exact || s.Number(m.origin.exact[i]) == number) }
	}
	for i := range holes {
		all := true
		for c := 0; all && c < m.Channels; c++ {
			all = matches(c, c*len(holes)+i)
		}
		holes[i] = holes[i] || all
	}
	return nil
}

// holdsAsData reports whether a pixel outside the holes has a nodata value.
func (m *Image) holdsAsData(nodata string, holes []bool) bool {
	if nodata == "" {
		return false
	}
	more := slices.Clone(holes)
	return m.findNodata(nodata, more) == nil && !slices.Equal(more, holes)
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
