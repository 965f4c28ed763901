package separate

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"chilasso/internal/clean/overlay"
)

// OverlayKind is a kind of thing that printing, paper or an instrument lays over a picture.
type OverlayKind int

// The kinds of overlay.
const (
	Screen  = OverlayKind(overlay.Screen)  // the dots of a halftone or a screentone; each ink has its own
	Pattern = OverlayKind(overlay.Pattern) // anything else that repeats: weave, embossing, ruling, moire
	Stripes = OverlayKind(overlay.Stripes) // rows, columns or streaks at any angle, with no period
	Grain   = OverlayKind(overlay.Grain)   // a texture with no period and no direction
)

var kindNames = []string{Screen: "screen", Pattern: "pattern", Stripes: "stripes", Grain: "grain"}

func (k OverlayKind) valid() bool { return k >= 0 && int(k) < len(kindNames) }

// String returns the name that ParseOverlayKind reads.
func (k OverlayKind) String() string {
	if !k.valid() {
		return fmt.Sprintf("kind %d", int(k))
	}
	return kindNames[k]
}

// ParseOverlayKind returns the kind that has a name.
func ParseOverlayKind(name string) (OverlayKind, error) {
	if k := slices.Index(kindNames, name); k >= 0 {
		return OverlayKind(k), nil
	}
	return 0, errUnknownKind(name)
}

func errUnknownKind(name string) error {
	return fmt.Errorf("unknown overlay %q; use %s", name, strings.Join(kindNames, ", "))
}

// Overlay is something found to lie over a picture.
type Overlay struct {
	Kind OverlayKind
	// Period is the distance between its rows of dots or its lines, in pixels. It is zero if there is none, as for stripes and grain.
	Period float64
	// Angle is the direction of those rows or lines, or of the stripes, in degrees anticlockwise from the
	// horizontal: below 90 if they cross at right angles, and else below 180. It is zero for grain.
	Angle float64
	// Confidence is the probability, from 0 to 1, that an overlay of this sort lies on the scan.
	Confidence float64

	noun       string // says more than the kind does
	unmeasured bool   // it is only suspected
}

// Describe says what the overlay is in plain words. Given the scan's dots per inch, which may
// be zero, it gives a screen's ruling in lines per inch.
func (o Overlay) Describe(dpi float64) string {
	words := o.noun
	if words == "" {
		words = o.Kind.String()
	}
	angle := math.Mod(math.Round(o.Angle), 180)
	switch {
	case o.unmeasured, o.Kind != Stripes && o.Period == 0, o.Kind == Stripes && math.Mod(o.Angle, 90) == 0 && o.noun != "": // the noun names rows or columns
		return words
	case o.Kind == Stripes:
		return fmt.Sprintf("%s at %.0f degrees", words, angle)
	}
	words = fmt.Sprintf("%s with a period of %.1f pixels", words, o.Period)
	// Coarser rulings are not printed: the resolution is then a program's default and not the scanner's.
	const coarsestRuling = 40
	if o.Kind == Screen && dpi >= coarsestRuling*o.Period {
		words += fmt.Sprintf(" (%.0f lines per inch)", dpi/o.Period)
	}
	return fmt.Sprintf("%s at %.0f degrees", words, angle)
}
