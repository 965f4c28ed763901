package classify

import (
	"context"
	"image"
	"math"

	"chilasso/internal/clean/descreen"
	"chilasso/internal/clean/frame"
	"chilasso/internal/clean/lattice"
	"chilasso/internal/clean/overlay"
	"chilasso/internal/clean/spectrum"
	"chilasso/internal/plane"
)

// The sides of the windows in which a lattice and the descreener are tried, at the surest tile's scale.
const trialSide, gateSide = 288, 160

// uprightSlack is how far an upright lattice may be turned, in radians.
const uprightSlack = 0.07

// Trial is what the models of screens and patterns make of the place where one is likeliest.
type Trial struct {
	// Screened is the share of the place in which the descreener sees a screen.
	Screened float64
	// Inks is the number of lattices that could be the screens of inks.
	Inks int
	// Fit is that of the lattice of the highest peak, which has a period in pixels. Both are zero if there is no peak.
	Fit    lattice.Evidence
	Period float64
	// Upright is set if there is one ink at most, and that lattice runs along the rows and columns.
	Upright bool
	// Flat is set if it is a lattice of lines.
	Flat bool

	scale  int
	square bool
}

func try(ctx context.Context, site *overlay.Site) (t *Trial, err error) {
	spot := site.Spots[0]
	t = &Trial{scale: min(spot.Scale, 4)}
	window := func(side int) *frame.Frame {
		r := image.Rectangle{Max: image.Pt(side*t.scale, side*t.scale)}
		r = r.Add(spot.Min.Add(spot.Max).Sub(r.Max).Div(2))
		r = r.Sub(image.Pt(max(0, r.Max.X-site.Area.Max.X), max(0, r.Max.Y-site.Area.Max.Y)))
		r = r.Add(image.Pt(max(0, site.Area.Min.X-r.Min.X), max(0, site.Area.Min.Y-r.Min.Y))).Intersect(site.Area)
		m := plane.EachChannel(plane.Window(site.Scan, r), func(p plane.Plane) plane.Plane { return plane.Averaged(p, t.scale) })
		return frame.New(m, site.Unit)
	}
	if t.Screened, err = descreen.Share(ctx, window(gateSide)); err != nil {
		return nil, err
	}
	f := window(trialSide)
	sp := spectrum.Of(f)
	t.Inks = len(lattice.Inks(sp))
	if peaks := sp.Peaks(spectrum.OverFloor); len(peaks) > 0 {
		l := lattice.Of(sp, peaks)
		t.Period, t.square, t.Flat = l.Period()*float64(t.scale), l.Square(), l.Flat()
		along := l.A.Unit()
		t.Upright = t.Inks <= 1 && math.Abs(along.X*along.Y) < uprightSlack
		t.Fit, _, err = lattice.Weigh(ctx, f, sp, l)
	}
	return t, err
}

const trialFeatures = 16

func (t *Trial) features() (all [trialFeatures]float32) {
	if t == nil {
		return all
	}
	one := map[bool]float64{true: 1}
	values := []float64{1, 4*t.Screened - 2, float64(min(t.Inks, 2)) - 0.9}
	if e := t.Fit; t.Period > 0 {
		values = append(values, 4*e.Coverage-2, 2*math.Sqrt(e.Plain), math.Log(e.Height+1)/2-1.5, math.Log(e.Amplitude+1e-3)+3.5,
			2*e.Dots-1, math.Log(e.Wander+1e-3)+4.5, 1.5*math.Log(t.Period/7), 4*one[t.square]-2, 2*one[t.Flat], one[e.Lettering],
			4*e.Fading[0]-2, 6*e.Fading[1]-4.5, math.Log(e.Left+0.02)+1)
	}
	for i, v := range values {
		if 0*v == 0 {
			all[i] = float32(v)
		}
	}
	return all
}
