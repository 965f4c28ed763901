package survey

import (
	"slices"

	"chilasso/imgio"
	"chilasso/internal/clean/lattice"
	"chilasso/internal/clean/stripes"
)

// Kind is a kind of overlay.
type Kind int

// The kinds, which are those of package separate.
const (
	Screen Kind = iota
	Pattern
	Stripes
	Grain
)

// Overlay is one thing that lies over a picture.
type Overlay struct {
	Kind          Kind
	Period, Angle float64 // as in package separate
	Noun          string  // what to call it
	Kept          bool    // whether it is to stay in the picture

	lattice   lattice.Lattice // of a screen or a pattern
	amplitude float64         // likewise
	stripes   stripes.Stripes
	// rough is set if it leaves something for the patch model, and loose if it leaves all of itself.
	rough, loose bool
}

func (o Overlay) periodic() bool { return (o.Kind == Screen || o.Kind == Pattern) && !o.loose }

// Survey is what lies over a scan. It does not change once it is made.
type Survey struct {
	Overlays []Overlay
	// Samples show what is left for the patch model, at a strength of one and around zero. There may be none.
	Samples []*imgio.Image
	// Scale is the factor by which they must shrink to fit into a patch.
	Scale    int
	Warnings []string

	unit float64 // the scan's range
	law  strengthLaw
}

// Only returns a survey in which, of the overlays that are not yet kept, those are whose entry is not true.
func (s *Survey) Only(remove []bool) *Survey {
	only := *s
	only.Overlays = slices.Clone(s.Overlays)
	for i := range only.Overlays {
		if o := &only.Overlays[i]; !o.Kept {
			o.Kept, remove = len(remove) == 0 || !remove[0], remove[min(1, len(remove)):]
		}
	}
	return &only
}

// Fine reports whether the patch model has anything to take off.
func (s *Survey) Fine() bool {
	return slices.ContainsFunc(s.Overlays, func(o Overlay) bool { return o.rough && !o.Kept })
}

const (
	// leastTile and tileRepeats size the windows that overlays are fitted to. Larger ones
	// average over more of the picture, and follow changes across the page less.
	leastTile, tileRepeats = 600, 14
)

// TileSide returns the side of the windows that suit Fit.
func (s *Survey) TileSide() int {
	side := leastTile
	for _, o := range s.Overlays {
		side = max(side, int(tileRepeats*o.Period))
		if o.Kind == Stripes {
			side = max(side, 3*leastTile/2)
		}
	}
	return side
}
