package inpaint

import (
	"context"
	"errors"
	"fmt"

	"chilasso/imgio"
	"chilasso/internal/plane"
	"chilasso/internal/repair/damage"
	"chilasso/internal/repair/damage/sight"
	"chilasso/patches"
)

// Shade says whether damage is lighter or darker than the picture. The zero value means AnyShade.
type Shade string

// The shades. Dust is light on a scan of a negative, and dark on one of a slide.
const (
	AnyShade Shade = "any"
	Light    Shade = "light"
	Dark     Shade = "dark"
)

// DamageSettings say what damage to look for. Nil stands for the zero value, which suits most scans.
type DamageSettings struct {
	// Sensitivity is from 0, for only the surest damage, to 1, which finds the
	// faintest and takes some of the picture with it. Nil means 0.5.
	Sensitivity *float64
	// Shade limits the search to light or to dark damage. Infrared knows no shade.
	Shade Shade
	// Protect, if not nil, is the mask of the pixels that are never marked.
	Protect []bool
	// Threads limits the goroutines; 0 means one for each processor. It changes no result.
	Threads int
	// Progress, if not nil, is told the share that is done. Its calls do not overlap.
	Progress func(done float64)
}

// Check reports settings that are wrong whatever the image is.
func (s *DamageSettings) Check() error {
	if s == nil {
		return nil
	}
	if s.Sensitivity != nil && !(*s.Sensitivity >= 0 && *s.Sensitivity <= 1) {
		return fmt.Errorf("the sensitivity is %v; give a number from 0 to 1", *s.Sensitivity)
	}
	if s.Shade != "" && s.Shade != AnyShade && s.Shade != Light && s.Shade != Dark {
		return fmt.Errorf("unknown shade %q; use any, light or dark", s.Shade)
	}
	return nil
}

// options checks the settings and the image.
func (s *DamageSettings) options(m *imgio.Image) (o damage.Options, err error) {
	if s != nil {
		o = damage.Options{Protect: s.Protect, Threads: s.Threads, Progress: s.Progress}
		o.Spare[sight.Light], o.Spare[sight.Dark] = s.Shade == Dark, s.Shade == Light
		if s.Sensitivity != nil {
			o.Boldness = 2**s.Sensitivity - 1
		}
	}
	if err := errors.Join(s.Check(), plane.Check(m, 1)); err != nil {
		return o, err
	}
	return o, checkProtect(o.Protect, m)
}

func checkProtect(mask []bool, m *imgio.Image) error {
	if mask != nil && len(mask) != m.Width*m.Height {
		return fmt.Errorf("the protecting mask has %d elements, but the image has %dx%d pixels", len(mask), m.Width, m.Height)
	}
	return nil
}

// Mark is one piece of damage.
type Mark struct {
	// Pixels are its places, each at y*Width+x.
	Pixels []int
	// Doubtful is set if it may well be part of the picture. The more of the picture
	// a mistake would cost, the surer the search must be to leave this unset.
	Doubtful bool

	excess []float32 // see damage.Mark
}

// Translucent reports whether the picture shows through the mark, as it does under
// the shadow of sensor dust or a faint scratch. Such a mark is lifted, and not filled.
func (k Mark) Translucent() bool { return k.excess != nil }

// Remove takes the mark out of the image in which it was found. It lifts a
// translucent one, and makes the pixels of any other missing, for [Repair] to fill.
func (k Mark) Remove(m *imgio.Image) {
	for c := range m.Channels {
		channel := m.Plane(c)
		for n, i := range k.Pixels {
			if k.Translucent() {
				channel[i] -= k.excess[c*len(k.Pixels)+n]
			} else {
				channel[i] = plane.NaN
			}
		}
	}
}

// FindMarks returns the dust, hairs, scratches, cracks, hot pixels and shadows of dust in an image, both sure
// and doubtful. Pixels that are missing already are not marked, and only translucent marks overlap others.
// To repair the image, call [Mark.Remove] for the marks that you accept, and then [Repair].
func FindMarks(ctx context.Context, m *imgio.Image, s *DamageSettings) ([]Mark, error) {
	o, err := s.options(m)
	if err != nil {
		return nil, err
	}
	found, err := damage.Find(ctx, m, o)
	if err != nil {
		return nil, err
	}
	marks := make([]Mark, len(found))
	for n, k := range found {
		marks[n] = Mark{k.Pixels, k.Doubtful, k.Excess}
	}
	return marks, nil
}

// FindDamage returns the mask of those of [FindMarks] that are sure, and hide the picture. A mask has an element for
// each pixel, at y*Width+x, which is true for damage. To repair the image, [Erase] the mask from it and call [Repair].
func FindDamage(ctx context.Context, m *imgio.Image, s *DamageSettings) ([]bool, error) {
	marks, err := FindMarks(ctx, m, s)
	if err != nil {
		return nil, err
	}
	mask := make([]bool, m.Width*m.Height)
	for _, k := range marks {
		for _, i := range k.Pixels {
			mask[i] = mask[i] || !k.Doubtful && !k.Translucent()
		}
	}
	return mask, nil
}

// ErrNoInfrared is wrapped by the error for a scan whose infrared channel is
// absent, or blank, or shows the picture, as it does with silver film.
var ErrNoInfrared = damage.ErrNoInfrared

// FindDamageInInfrared is FindDamage for a film scan with an infrared channel, such
// as m.Infrared(). It marks what blocks that light, allowing for the picture's ghost in it,
// and for a pass that lies some pixels off.
func FindDamageInInfrared(ctx context.Context, m, infrared *imgio.Image, s *DamageSettings) ([]bool, error) {
	o, err := s.options(m)
	switch {
	case err != nil:
		return nil, err
	case infrared == nil:
		return nil, ErrNoInfrared
	case infrared.Width != m.Width || len(infrared.Pix) != m.Width*m.Height:
		return nil, fmt.Errorf("the infrared channel must be a gray image of %dx%d pixels, like the scan", m.Width, m.Height)
	}
	return damage.Infrared(ctx, m, patches.Plane{Width: m.Width, Height: m.Height, Pix: infrared.Pix}, o)
}

// GrowMask returns a hasty mask together with the damage that is connected to
// it. It does best before the mask is erased from m, while it can see what is under it.
func GrowMask(ctx context.Context, m *imgio.Image, mask []bool, s *DamageSettings) ([]bool, error) {
	o, err := s.options(m)
	if err != nil {
		return nil, err
	}
	if len(mask) != m.Width*m.Height {
		return nil, fmt.Errorf("the mask has %d elements, but the image has %dx%d pixels", len(mask), m.Width, m.Height)
	}
	return damage.Grow(ctx, m, mask, o)
}

// plainRim is the share of the holes' rims that must be damage for a mask to fall short.
const plainRim = 0.25

// MaskFallsShort reports whether the pixels around the missing ones are plainly
// still damage, which a fill would spread inward. [GrowMask] is the remedy.
// It looks at a few places only, so it is quick on an image of any size.
func MaskFallsShort(ctx context.Context, m *imgio.Image) (bool, error) {
	if err := plane.Check(m, 1); err != nil {
		return false, err
	}
	share, err := damage.DamagedRim(ctx, m)
	return share > plainRim, err
}

// Erase makes the pixels of m that a mask marks missing. The mask must have the image's size.
func Erase(m *imgio.Image, mask []bool) {
	for c := range m.Channels {
		channel := m.Plane(c)
		for i, marked := range mask {
			if marked {
				channel[i] = plane.NaN
			}
		}
	}
}

// CountMarks returns how many connected marks a mask of the given width has, and how many pixels.
func CountMarks(mask []bool, width int) (marks, pixels int) { return damage.Count(mask, width) }
