package gmrf

import (
	"context"
	"slices"

	"chilasso/internal/clean/spectrum"
	"chilasso/internal/plane"
	"chilasso/internal/plane/fft"
	"chilasso/internal/sys/kernel"
	"chilasso/patches"
)

const (
	// fieldMargin pads a field, in pixels. Less ties each streak's end to the start of another.
	fieldMargin = 48
	// fieldSteps is how many steps a solve takes by default. More gain nothing, since the picture's model is rough.
	fieldSteps = 10
)

// Field is an overlay that is known only by its spectrum: a Gaussian field, on a
// grid larger than the picture so that opposite edges need not match.
type Field struct {
	Plan   *fft.Plan
	Steps  int // of each Solve
	values plane.Plane
	dual   plane.Plane // the values times the field's precision matrix
}

// New returns a field of zeros for a picture of some size.
func New(width, height int) *Field {
	width, height = fft.Size(width+fieldMargin), fft.Size(height+fieldMargin)
	return &Field{fft.New(width, height), fieldSteps, patches.NewPlane(width, height), patches.NewPlane(width, height)}
}

// Gains returns an even function of the frequency, on the field's grid.
func (f *Field) Gains(of func(spectrum.Vec) float32) plane.Plane {
	out := plane.Like(f.values)
	for y := range out.Height/2 + 1 {
		row := plane.Row(out, y)
		for x := range row {
			row[x] = of(spectrum.FrequencyOf(out, x, y))
		}
		if opposite := (out.Height - y) % out.Height; opposite != y {
			copy(plane.Row(out, opposite), row)
			slices.Reverse(plane.Row(out, opposite)[1:])
		}
	}
	return out
}

// Start sets the values to what a spectrum allows of a guess with some variance. From zero, a few steps
// would leave a strong weave in the busy parts of a picture that also has blank ones.
func (f *Field) Start(guess, power plane.Plane, variance float32) {
	const errorShare = 0.3 // of the variance, which is taken for the guess's error variance
	inverse := plane.Like(power)
	for i, v := range power.Pix {
		inverse.Pix[i] = 1 / (v + errorShare*variance + 1e-20)
	}
	f.Plan.Filter(f.dual, plane.Resized(guess, power.Width, power.Height), f.Plan.Response(inverse))
	f.Plan.Filter(f.values, f.dual, f.Plan.Response(power))
}

// Respect keeps of the present values what a new spectrum allows. It must precede Solve whenever that changes.
func (f *Field) Respect(old, power plane.Plane) {
	ratio := plane.Like(power)
	for i, v := range power.Pix {
		ratio.Pix[i] = min(1, old.Pix[i]/(v+1e-30))
	}
	f.Plan.Filter(f.dual, f.dual, f.Plan.Response(ratio))
	f.Plan.Filter(f.values, f.dual, f.Plan.Response(power))
}

// Solve moves the values towards the most likely ones, given their spectrum, the scan, and a model of the
// picture under them. It takes steps of preconditioned conjugate gradients.
func (f *Field) Solve(ctx context.Context, scan, power plane.Plane, picture *Prior) error {
	preconditioner, share := picture.response(), plane.Like(power)
	for i, s := range power.Pix {
		share.Pix[i] = 1 / (1 + s*max(0, preconditioner.Pix[i]))
		preconditioner.Pix[i] = s * share.Pix[i]
	}
	toStep, toDual := f.Plan.Response(preconditioner), f.Plan.Response(share)
	residual, step, dualStep, direction, dual, curved := plane.Like(power), plane.Like(power), plane.Like(power), plane.Like(power), plane.Like(power), plane.Like(power)
	picture.apply(residual, plane.Minus(plane.Resized(scan, power.Width, power.Height), f.values))
	kernel.Axpy(residual.Pix, -1, f.dual.Pix)
	var last float32
	for range f.Steps {
		if err := ctx.Err(); err != nil {
			return err
		}
		f.Plan.FilterTwice(step, dualStep, residual, toStep, toDual)
		size, carry := kernel.Dot(residual.Pix, step.Pix), float32(0)
		if last > 0 {
			carry = size / last
		}
		last = size
		kernel.Combine(direction.Pix, 1, step.Pix, carry, direction.Pix)
		kernel.Combine(dual.Pix, 1, dualStep.Pix, carry, dual.Pix)
		picture.apply(curved, direction)
		kernel.Axpy(curved.Pix, 1, dual.Pix)
		curvature := kernel.Dot(direction.Pix, curved.Pix)
		if !(size > 0 && curvature > 0) {
			break
		}
		kernel.Axpy(f.values.Pix, size/curvature, direction.Pix)
		kernel.Axpy(f.dual.Pix, size/curvature, dual.Pix)
		kernel.Axpy(residual.Pix, -size/curvature, curved.Pix)
	}
	return nil
}

// Part returns the share of the values that belongs to one term of their spectrum, at the scan's size.
func (f *Field) Part(power plane.Plane, width, height int) plane.Plane {
	out := plane.Like(f.values)
	f.Plan.Filter(out, f.dual, f.Plan.Response(power))
	return plane.Resized(out, width, height)
}
