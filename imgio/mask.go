package imgio

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// MaskFor returns the mask file that belongs to an input: Mask itself, or the
// file with the input's stem if Mask is a folder. It is "" if there is no Mask.
func (s Missing) MaskFor(input string) (string, error) {
	if info, err := os.Stat(s.Mask); err != nil || !info.IsDir() {
		return s.Mask, nil // reading it will tell what is wrong
	}
	entries, err := os.ReadDir(s.Mask)
	if err != nil {
		return "", err
	}
	var found []string
	for _, entry := range entries {
		if !entry.IsDir() && IsImageName(entry.Name()) && stem(entry.Name()) == stem(input) {
			found = append(found, filepath.Join(s.Mask, entry.Name()))
		}
	}
	switch len(found) {
	case 0:
		return "", fmt.Errorf("the folder %s has no mask for %s; name one %s.png", s.Mask, input, stem(input))
	case 1:
		return found[0], nil
	}
	return "", fmt.Errorf("%s has several masks, %s; keep one", input, strings.Join(found, " and "))
}

// stem has its accents composed, because macOS spells them apart and other systems do not.
func stem(path string) string {
	return norm.NFC.String(strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)))
}

// readMask sets holes from the mask of m.
func (s Missing) readMask(ctx context.Context, m *Image, holes []bool) (warnings []string, err error) {
	path, err := s.MaskFor(m.name())
	if err != nil {
		return nil, err
	}
	mask, warnings, err := Read(ctx, path, s.Limits)
	if err != nil {
		return nil, fmt.Errorf("mask %w", err)
	}
	if mask.Width != m.Width || mask.Height != m.Height {
		advice := "they must have the same size"
		if mask.Width == m.Height && mask.Height == m.Width {
			advice = "one of them is turned, perhaps by its EXIF orientation"
		}
		return nil, fmt.Errorf("mask %s is %dx%d but %s is %dx%d; %s", path, mask.Width, mask.Height, m.name(), m.Width, m.Height, advice)
	}
	if slices.ContainsFunc(mask.Alpha, func(a float32) bool { return a < 0.5 }) {
		for i, a := range mask.Alpha {
			holes[i] = a >= 0.5
		}
	} else {
		mask.findBright(holes)
	}
	if !slices.Contains(holes, true) && (mask.Alpha != nil || slices.Min(mask.Pix) < slices.Max(mask.Pix)) {
		warnings = append(warnings, fmt.Sprintf("mask %s has nothing over half bright or half opaque; paint its marks in solid white", path))
	}
	if s.Invert {
		for i := range holes {
			holes[i] = !holes[i]
		}
	}
	return warnings, nil
}

// findBright adds to holes the pixels with a channel that is NaN or over half of the full scale.
func (m *Image) findBright(holes []bool) {
	s := m.sample()
	var brightest float32
	for _, v := range m.Pix {
		if v > brightest {
			brightest = v
		}
	}
	full := max(1, brightest) // floats may count to 255 or beyond
	if !m.IsFloat() && (brightest == s.Scale(1) || brightest == s.Scale(math.MaxUint8)) {
		full = brightest // 0 and 1, or bytes saved in a wider type
	}
	threshold := (s.Scale(0) + full) / 2
	for c := range m.Channels {
		for i, v := range m.Plane(c) {
			holes[i] = holes[i] || !(v <= threshold)
		}
	}
}
