package fixed

import (
	"image"
	"math"

	"chilasso/internal/plane"
)

// The picture changes at a place if its broad detail differs from frame to frame by more than each of these.
const (
	leastChange = 0.002 // of the brightness
	overNoise   = 0.45  // times the change of the finest detail; for white noise the ratio is 0.28
	overStill   = 1.4   // times the broad detail that stays, dust aside
	overDusty   = 0.6   // times that with the dust; a still scene of specks that trembles by a pixel changes less
)

// leastChanging is the share of the frame in which the picture must change for a search to be of use.
const leastChanging = 0.1

// change maps where the picture changes from frame to frame, by more than noise and exposure do.
type change struct {
	cell int
	// For each cell: the broad detail that changes, or zero if that is only noise; and the broad detail that stays,
	// as a change that would be enough.
	moving, enough plane.Plane
}

// changeCell is the side of the cells in which change is judged. Noise that spans a few pixels is white among them.
func changeCell(p plane.Plane) int { return max(4, min(p.Width, p.Height)/128) }

// changeOf is given the frames' logarithms, averaged over cells, and at full size the density of what may be dust.
func changeOf(frames []plane.Plane, density plane.Plane) *change {
	split := func(p plane.Plane) (fine, broad plane.Plane) {
		blurred := plane.Blur(p, 1)
		return plane.Minus(p, blurred), plane.Minus(blurred, plane.Blur(p, 4))
	}
	fine, broad := make([]plane.Plane, len(frames)), make([]plane.Plane, len(frames))
	for k, p := range frames {
		fine[k], broad[k] = split(p)
	}
	_, noise := overFrames(fine)
	still, moving := overFrames(broad)
	_, dust := split(plane.Averaged(density, changeCell(density)))
	c := &change{changeCell(density), moving, localMedian(sizes(plane.Minus(still, dust)))}
	for i, dusty := range localMedian(sizes(still)).Pix {
		c.enough.Pix[i] = max(overStill*c.enough.Pix[i], overDusty*dusty)
		if moving.Pix[i] < max(leastChange, overNoise*noise.Pix[i]) {
			moving.Pix[i] = 0
		}
	}
	return c
}

// overFrames returns the frames' median, and the usual size around each pixel of their departures from it.
func overFrames(frames []plane.Plane) (still, moving plane.Plane) {
	still, moving = plane.Like(frames[0]), plane.Like(frames[0])
	values := make([]float32, len(frames))
	// The quartiles pass over what only one frame shows. For normal values they lie span deviations apart.
	low, n := (len(frames)-1)/4, float64(len(frames))
	span := float32(2 * math.Sqrt2 * math.Erfinv(2*(n-float64(low)-0.375)/(n+0.25)-1))
	for i := range still.Pix {
		for k, p := range frames {
			values[k] = p.Pix[i]
		}
		middle := median(values)
		still.Pix[i], moving.Pix[i] = middle, (values[len(values)-1-low]-values[low])/span
	}
	return still, localMedian(moving)
}

// tooLittle reports whether hardly any of the picture changes. With a strictness of 0, any change beyond noise counts; with 1, enough.
func (c *change) tooLittle(strictness float32) bool {
	changing := 0
	for i, v := range c.moving.Pix {
		if v > strictness*c.enough.Pix[i] {
			changing++
		}
	}
	return float64(changing) < leastChanging*float64(len(c.moving.Pix))
}

// surrounds reports whether the picture changes in most of the surroundings of a rectangle of pixels.
func (c *change) surrounds(r image.Rectangle) bool {
	const margin, most = 6, 0.5
	own := image.Rectangle{r.Min.Div(c.cell), r.Max.Div(c.cell)}
	var changing, all float64
	for i := range within(own.Inset(-max(margin, min(own.Dx(), own.Dy()))), c.moving) {
		if image.Pt(i%c.moving.Width, i/c.moving.Width).In(own) {
			continue
		}
		if all++; c.moving.Pix[i] > c.enough.Pix[i] {
			changing++
		}
	}
	return changing > most*all
}
