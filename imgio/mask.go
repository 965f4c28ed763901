package imgio

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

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

// Masked returns the pixels of m that Mask marks, as holes[y*Width+x], or nil if there is no Mask. It leaves m as it is.
func (s Missing) Masked(ctx context.Context, m *Image) (holes []bool, warnings []string, err error) {
	if s.Mask == "" {
		return nil, nil, nil
	}
	holes = make([]bool, m.Width*m.Height)
	if warnings, err = s.readMask(ctx, m, holes); err != nil {
		return nil, nil, err
	}
	return holes, warnings, nil
}

// CheckMask reports, from headers alone, a Mask that does not have the size or the number of the images of a stack.
func (s Missing) CheckMask(ctx context.Context, stack *Stack) error {
	if s.Mask == "" || stack.Len() == 1 { // that one is found out before any work
		return nil
	}
	path, err := s.MaskFor(stack.path)
	if err != nil {
		return err
	}
	masks, _, err := Open(ctx, path, s.Limits) // its warnings come when it is used
	if err != nil {
		return fmt.Errorf("mask %w", err)
	}
	defer func() { _ = masks.Close() }() // it was only read
	for i := range stack.Len() {
		choice, err := chooseMask(masks, stack, i)
		if err != nil {
			return err
		}
		if mask, h := masks.Header(choice.image), stack.Header(i); i > 0 && (mask.Width != h.Width || mask.Height != h.Height) {
			return fmt.Errorf("mask %s is %dx%d but page %d of %s is %dx%d; they must have the same size",
				path, mask.Width, mask.Height, stack.Number(i), stack.path, h.Width, h.Height)
		} else if mask.Width != h.Width || mask.Height != h.Height {
			return nil // reading it tells more
		}
	}
	return nil
}

// stem has its accents composed, because macOS spells them apart and other systems do not.
func stem(path string) string {
	return norm.NFC.String(strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)))
}

// A maskCache keeps the masks of a Stack open.
type maskCache struct {
	mutex sync.Mutex
	files map[string]*maskFile // by path
}

// A maskFile is an open stack of masks, and the holes of the one that was last used.
type maskFile struct {
	stack  *Stack
	choice maskChoice
	holes  []bool
}

// A maskChoice is an image of a stack of masks, and one of its channels or allChannels.
type maskChoice struct{ image, channel int }

const allChannels = -1

func (c *maskCache) close() (err error) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	for _, f := range c.files {
		err = errors.Join(err, f.stack.Close())
	}
	c.files = nil
	return err
}

// readMask sets holes from the mask of m.
func (s Missing) readMask(ctx context.Context, m *Image, holes []bool) (warnings []string, err error) {
	path, err := s.MaskFor(m.name())
	if err != nil {
		return nil, err
	}
	if stack := m.origin.stack; stack != nil && stack.Len() > 1 {
		warnings, err = stack.masks.read(ctx, path, s.Limits, m, holes)
	} else {
		var mask *Image
		if mask, warnings, err = Read(ctx, path, s.Limits); err != nil {
			return nil, fmt.Errorf("mask %w", err)
		}
		warnings, err = mask.findMarked(m, holes, warnings)
	}
	for i := 0; s.Invert && i < len(holes); i++ {
		holes[i] = !holes[i]
	}
	return warnings, err
}

// read is readMask for an image of a stack.
func (c *maskCache) read(ctx context.Context, path string, limits Limits, m *Image, holes []bool) (warnings []string, err error) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.files[path] == nil {
		stack, opening, err := Open(ctx, path, limits)
		if err != nil {
			return nil, fmt.Errorf("mask %w", err)
		}
		if c.files == nil {
			c.files = map[string]*maskFile{}
		}
		c.files[path], warnings = &maskFile{stack: stack}, opening
	}
	return c.files[path].read(ctx, m, holes, warnings)
}

// read sets holes from the mask that belongs to m, and adds to some warnings.
func (f *maskFile) read(ctx context.Context, m *Image, holes []bool, warnings []string) ([]string, error) {
	choice, err := chooseMask(f.stack, m.origin.stack, m.origin.index)
	if err != nil {
		return nil, err
	}
	if h := f.stack.Header(choice.image); f.holes != nil && choice == f.choice && h.Width == m.Width && h.Height == m.Height {
		copy(holes, f.holes)
		return nil, nil
	}
	mask, more, err := f.stack.Read(ctx, choice.image)
	if err != nil {
		return nil, fmt.Errorf("mask %w", err)
	}
	if choice.channel != allChannels {
		mask.Pix, mask.Channels = mask.Plane(choice.channel), 1
	}
	if warnings, err = mask.findMarked(m, holes, append(warnings, more...)); err == nil {
		f.choice, f.holes = choice, slices.Clone(holes)
	}
	return warnings, err
}

// chooseMask returns which of some masks belongs to image i of a stack.
func chooseMask(masks, stack *Stack, i int) (maskChoice, error) {
	page, _ := stack.Place(i)
	switch {
	case masks.Len() == 1 && masks.first.Planar && masks.first.Channels == 3 && stack.Len() == 3: // three masks, which look like one in colour
		return maskChoice{0, i}, nil
	case masks.Len() == stack.Len():
		return maskChoice{i, allChannels}, nil
	case masks.Pages() == 1:
		return maskChoice{0, allChannels}, nil
	case masks.Pages() == stack.Pages():
		return maskChoice{masks.pages[page].first, allChannels}, nil
	}
	return maskChoice{}, fmt.Errorf("mask %s has %d pages but %s has %d; give one mask for all, or one for each",
		masks.path, masks.Pages(), stack.path, stack.Pages())
}

// findMarked sets holes to the pixels that m marks as the mask of an image, and adds to some warnings.
func (m *Image) findMarked(of *Image, holes []bool, warnings []string) ([]string, error) {
	if m.Width != of.Width || m.Height != of.Height {
		advice := "they must have the same size"
		if m.Width == of.Height && m.Height == of.Width {
			advice = "one of them is turned, perhaps by its EXIF orientation"
		}
		if shape := of.origin.storage.Shape; len(shape) == 3 && shape[0] == m.Height && shape[1] == m.Width {
			advice = "the array was taken as pages x rows x columns; move its bands to the first axis"
		}
		return nil, fmt.Errorf("mask %s is %dx%d but %s is %dx%d; %s", m.name(), m.Width, m.Height, of.name(), of.Width, of.Height, advice)
	}
	if slices.ContainsFunc(m.Alpha, func(a float32) bool { return a < 0.5 }) {
		for i, a := range m.Alpha {
			holes[i] = a >= 0.5
		}
	} else {
		m.findBright(holes)
	}
	if !slices.Contains(holes, true) && (m.Alpha != nil || slices.Min(m.Pix) < slices.Max(m.Pix)) {
		warnings = append(warnings, fmt.Sprintf("mask %s has nothing over half bright or half opaque; paint its marks in solid white", m.name()))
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
