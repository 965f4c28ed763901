// Package overlay finds what lies over the picture in a scan, and takes off the part that reaches further than a patch.
//
// Find surveys a few windows of a scan. Survey.Fit then fits the overlays afresh to any window:
//
//   - a screen or pattern is a profile that depends on the tone, repeated on a lattice that drifts;
//   - rows and columns have an offset and a gain each;
//   - streaks are a Gaussian field with a measured spectrum.
//
// What these leave, such as grain, a loose weave or the rough edges of dots, is for the patch
// model. The survey holds samples of it, and a fit says how strong it is at each pixel.
//
// Every fit weighs the picture's slopes by how plain it is around them, so its own edges and textures count for little.
package overlay

import (
	"math"
	"slices"

	"chilasso/imgio"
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

	lattice   lattice // of a screen or a pattern
	amplitude float64 // likewise
	stripes   stripes
	// rough is set if it leaves something for the patch model, and loose if it leaves all of itself.
	rough, loose bool
}

func (o Overlay) periodic() bool { return (o.Kind == Screen || o.Kind == Pattern) && !o.loose }

// angleAcross returns the direction of the lines that lie across a frequency, in degrees below a turn.
func angleAcross(f vec, turn float64) float64 {
	angle := math.Mod(math.Round(10*math.Atan2(f.x, f.y)*180/math.Pi)/10+360, turn)
	return math.Round(10*angle) / 10
}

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
