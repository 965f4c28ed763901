package imgio

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"chilasso/internal/format/raster"
)

// floatExtreme is the end of float32's range, a common nodata value, as short as people write it.
const floatExtreme = 3.4e38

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

// findNodata adds to holes the pixels that have a stored number or a colour.
func (m *Image) findNodata(text string, holes []bool) error {
	matches, err := m.matcher(text)
	for i := 0; matches != nil && i < len(holes); i++ {
		all := true
		for c := 0; all && c < m.Channels; c++ {
			all = matches(c, c*len(holes)+i)
		}
		holes[i] = holes[i] || all
	}
	return err
}

// matcher returns a test of whether Pix[i], in channel c, has a nodata value. It is nil for NaN, which is missing anyway.
func (m *Image) matcher(text string) (matches func(c, i int) bool, err error) {
	number, color, err := parseNodata(text)
	if err != nil || math.IsNaN(number) {
		return nil, err
	}
	o, s, n := &m.origin, m.stored(), m.Width*m.Height
	raw, ok := s.Store(number)
	switch {
	case color != nil && m.Channels == 1 && (color[0] != color[1] || color[1] != color[2]):
		return nil, fmt.Errorf("%s is gray, so no pixel has the nodata colour %s", m.name(), text)
	case color != nil:
		return func(c, i int) bool { return math.Abs(float64(m.Pix[i])*255-float64(color[c])) < 0.5 }, nil
	case s.Kind == raster.Float && math.Abs(number) >= floatExtreme:
		return func(_, i int) bool { return float64(m.Pix[i])*math.Copysign(1, number) >= floatExtreme*(1-1e-6) }, nil
	case len(o.indices) == n && number >= 0 && number == math.Trunc(number) && number <= math.MaxUint16 && (ok || s.Bits < 16):
		return func(c, i int) bool { return float64(o.indices[i-c*n]) == number }, nil
	case !ok && s.Kind != raster.Float:
		return nil, fmt.Errorf("%s has %v samples of at most %d, so no pixel has the nodata value %s", m.name(), s, s.Max, text)
	}
	raw = m.asRead(raw)
	value, exact := s.Value(raw), len(o.exact) == len(m.Pix) && s.Kind != raster.Float
	return func(_, i int) bool { return m.Pix[i] == value && (!exact || o.exact[i] == raw) }, nil
}

// asRead returns the sample that reading makes of a pixel that stores raw in all of its own.
func (m *Image) asRead(raw uint64) uint64 {
	switch s := m.stored(); {
	case m.origin.storage.Inks:
		raw, _ = s.Raw((1 - s.Value(raw)) * (1 - s.Value(raw)))
	case m.origin.storage.WhiteIsZero && s.Kind != raster.Float:
		raw ^= raster.Uint(s.Bits).Max
	}
	return raw
}

// voids are the samples that have the nodata value of their file or, if it has none, the one that Mark was given.
type voids struct {
	declared bool // a value that samples of the type can have
	given    bool
	stored   uint64     // the sample for it in the file
	raw      uint64     // that stands for it in an output of the type that was read, with black at zero
	held     bitSet     // indices of Pix; Mark takes its holes out
	values   [3]float32 // that they have in each channel
}

// findDeclaredVoids serves an image that has just been read.
func (m *Image) findDeclaredVoids() {
	if text := m.origin.metadata.Nodata; text != "" {
		m.origin.voids.declared = m.findVoids(text)
	}
}

// findGivenVoids lets a number that marks voids stay theirs alone in the output, though no tag declares it.
func (m *Image) findGivenVoids(text string) {
	if o := &m.origin; !o.voids.declared && o.marks == nil && o.indices == nil && !strings.Contains(text, "#") {
		o.voids.given = m.findVoids(text)
	}
}

// findVoids notes where m has a nodata value, and reports whether its type has that value.
func (m *Image) findVoids(text string) bool {
	o := &m.origin
	matches, err := m.matcher(text)
	if o.voids = (voids{}); err != nil {
		return false
	}
	for c := 0; matches != nil && c < m.Channels; c++ {
		for x, v := range m.Plane(c) {
			if i := c*m.Width*m.Height + x; matches(c, i) {
				if o.voids.held == nil {
					o.voids.held = newBitSet(len(m.Pix))
				}
				o.voids.held.add(i)
				o.voids.values[c] = v
			}
		}
	}
	number, _, _ := parseNodata(text)
	o.voids.stored, _ = m.stored().Store(number)
	if o.voids.raw = m.asRead(o.voids.stored); o.indices != nil {
		o.voids.raw = m.unusedLevel(o.voids.stored)
	}
	return true
}

// unusedLevel returns the first level from a wanted one onwards that no valid sample has, or else the wanted one.
// The output of a paletted image has levels, not entries, to declare as nodata.
func (m *Image) unusedLevel(wanted uint64) uint64 {
	s := m.origin.stored
	used := newBitSet(int(s.Max) + 1)
	for i, v := range m.Pix {
		if level, _ := s.Raw(v); !m.origin.voids.held.has(i) {
			used.add(int(level))
		}
	}
	for step := range s.Max + 1 {
		if level := (wanted + step) % (s.Max + 1); !used.has(int(level)) {
			return level
		}
	}
	return min(wanted, s.Max)
}

// nodataIn returns the value that a TIFF page is to declare for the voids of m, as text and as a raw sample.
func (m *Image) nodataIn(h *raster.Header) (text string, raw uint64) {
	o, to := &m.origin, h.Sample
	number, _, _ := parseNodata(o.metadata.Nodata)
	switch {
	case m.keepsNumbers(h):
		return o.metadata.Nodata, o.voids.stored
	case to.Kind == raster.Float: // the number itself lies outside the values, unless it is 0
		raw, _ = to.Store(max(-math.MaxFloat32, min(number, math.MaxFloat32)))
	default:
		raw, _ = to.Raw(o.stored.Value(o.voids.raw))
	}
	return strings.ToLower(strconv.FormatFloat(to.Number(raw), 'g', -1, 64)), raw
}

// keepVoids makes rows store the voids of their images as the nodata value, and no other sample.
// Plane c of the file is of image owners[c], or of none.
func keepVoids(rows *raster.Rows, owners []*Image, nodata uint64) {
	s, number := rows.Sample, rows.Sample.Number(nodata)
	rows.Amend = func(c, y int, values []float32, raw []uint64, stride int) {
		m := owners[c]
		if m == nil || !m.origin.voids.declared && !m.origin.voids.given {
			return
		}
		if c >= rows.Channels {
			c = 0
		}
		voids, start, same := &m.origin.voids, (c*m.Height+y)*m.Width, owners[0].keepsNumbers(&rows.Header)
		for x, v := range values {
			switch held := voids.held.has(start + x); {
			case held && v == voids.values[c] && same:
			case held && v == voids.values[c]:
				if _, clipped := s.Raw(v); clipped {
					rows.Clipped--
				}
				raw[x*stride] = nodata
			case v != v && s.Kind != raster.Float:
				raw[x*stride], rows.Missing = nodata, rows.Missing-1
			case v != v && held:
				raw[x*stride] = nodata
			case raw[x*stride] == nodata && v == v || v == 0 && number == 0 && s.Kind == raster.Float:
				raw[x*stride] = beside(s, nodata, (v >= s.Value(nodata)) != rows.WhiteIsZero)
			}
		}
	}
}

// beside returns a sample next to another, above it if that is wanted and possible.
func beside(s raster.Sample, raw uint64, above bool) uint64 {
	number := s.Number(raw)
	if s.Kind == raster.Float {
		const steps = 8 // GDAL takes floats within a few steps as equal
		if number == 0 {
			raw, _ = s.Store(map[bool]float64{true: 0x1p-126, false: 0x1p-14}[s.Bits >= 32]) // not subnormal
			return raw
		}
		return raw - steps
	}
	if _, below := s.Store(number - 1); !below || above && number < float64(s.Max) {
		return (raw + 1) & raster.Uint(s.Bits).Max
	}
	return (raw - 1) & raster.Uint(s.Bits).Max
}
