package web

import (
	"errors"
	"math"
	"slices"
	"strings"

	"chilasso/separate"
)

// overlay is one that was found or suspected.
type overlay struct {
	Words      string  `json:"words"`
	Kind       string  `json:"kind"`
	Confidence float64 `json:"confidence"`
	// Liftable is set for a suspect that naming its kind would lift. Of each kind, that takes only the likeliest.
	Liftable bool `json:"liftable"`

	period, angle float64
}

// list notes what a survey found and what it suspects, the likeliest suspect first.
func (a *analysis) list(found, possible []separate.Overlay, dpi float64) {
	named := map[separate.OverlayKind]bool{}
	for i, o := range slices.Concat(found, possible) {
		own := overlay{Words: o.Describe(dpi), Kind: o.Kind.String(), Confidence: o.Confidence, period: o.Period, angle: o.Angle}
		if i < len(found) {
			a.Overlays = append(a.Overlays, own)
		} else {
			own.Liftable = !named[o.Kind]
			a.Possible = append(a.Possible, own)
		}
		named[o.Kind] = true
	}
}

// findWith returns the value of --find that lifts a suspected kind together with all that was found. a may be nil.
func (a *analysis) findWith(kind string) (string, error) {
	if a == nil || !slices.ContainsFunc(a.Possible, func(o overlay) bool { return o.Liftable && o.Kind == kind }) {
		return "", errors.New("no such overlay is suspected")
	}
	kinds := []string{kind}
	for _, o := range a.Overlays {
		kinds = append(kinds, o.Kind)
	}
	slices.Sort(kinds)
	return strings.Join(slices.Compact(kinds), ","), nil
}

// Two surveys of one scan measure an overlay's period to within this share, and its angle to within so many degrees.
// More would take one ink's screen for another's.
const periodTolerance, angleTolerance = 0.05, 5

// distance is below 1 if two surveys may mean the same overlay.
func (o overlay) distance(other overlay) float64 {
	if o.Kind != other.Kind {
		return math.Inf(1)
	}
	turn := 180.0
	if o.Kind == separate.Screen.String() {
		turn = 90
	}
	return math.Abs(o.period-other.period)/(periodTolerance*max(o.period, 1)) + math.Abs(math.Remainder(o.angle-other.angle, turn))/angleTolerance
}

// numbersOf returns the places in the list of some overlays, which an earlier analysis may have found. a may be nil.
func (a *analysis) numbersOf(wanted []overlay) []int {
	numbers := []int{}
	if a == nil {
		return numbers
	}
	for _, w := range wanted {
		nearest, least := -1, 1.0
		for i, o := range a.Overlays {
			if d := w.distance(o); d < 1 && !slices.Contains(numbers, i) && (d < least || o == w) {
				nearest, least = i, d
			}
		}
		if nearest >= 0 {
			numbers = append(numbers, nearest)
		}
	}
	slices.Sort(numbers)
	return numbers
}
