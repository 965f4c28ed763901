package overlay

import (
	"context"

	"chilasso/internal/plane/fft"
	"chilasso/internal/sys/kernel"
	"chilasso/patches"
)

const (
	// fieldMargin pads a field, in pixels. Less ties each streak's end to the start of another.
	fieldMargin = 48
	// fieldSteps is how many steps a solve takes. More gain nothing, since the picture's model is rough.
	fieldSteps = 10
)

// field is an overlay that is known only by its spectrum: a Gaussian field, on a
// grid larger than the sheet so that opposite edges need not match.
type field struct {
	plan    *fft.Plan
	values  Plane
	pressed Plane // the values times the field's precision matrix
}

func newField(width, height int) *field {
	width, height = fft.Size(width+fieldMargin), fft.Size(height+fieldMargin)
	return &field{fft.New(width, height), patches.NewPlane(width, height), patches.NewPlane(width, height)}
}

// gains returns a function of the frequency, on the field's grid.
func (f *field) gains(of func(vec) float32) Plane {
	out := like(f.values)
	for y := range out.Height {
		for x := range out.Width {
			row(out, y)[x] = of(frequencyOf(out, x, y))
		}
	}
	return out
}

// start sets the values to what a spectrum allows of a guess with some variance. From zero, a few steps
// would leave a strong weave in the busy parts of a picture that also has blank ones.
func (f *field) start(guess, power Plane, variance float32) {
	const doubt = 0.3 // the share of the variance that is taken for the guess's error
	inverse := like(power)
	for i, v := range power.Pix {
		inverse.Pix[i] = 1 / (v + doubt*variance + 1e-20)
	}
	f.plan.Filter(f.pressed, resized(guess, power.Width, power.Height), f.plan.Response(inverse))
	f.plan.Filter(f.values, f.pressed, f.plan.Response(power))
}

// respect keeps of the present values what a new spectrum allows. It must precede solve whenever that changes.
func (f *field) respect(old, power Plane) {
	ratio := like(power)
	for i, v := range power.Pix {
		ratio.Pix[i] = min(1, old.Pix[i]/(v+1e-30))
	}
	f.plan.Filter(f.pressed, f.pressed, f.plan.Response(ratio))
	f.plan.Filter(f.values, f.pressed, f.plan.Response(power))
}

// solve moves the values towards the most likely ones, given their spectrum, the scan, and a model of the
// picture under them. It takes steps of preconditioned conjugate gradients.
func (f *field) solve(ctx context.Context, scan, power Plane, picture *prior) error {
	easing, share := picture.response(), like(power)
	for i, s := range power.Pix {
		share.Pix[i] = 1 / (1 + s*max(0, easing.Pix[i]))
		easing.Pix[i] = s * share.Pix[i]
	}
	toStep, toPressed := f.plan.Response(easing), f.plan.Response(share)
	residual, step, pressedStep, direction, pressed, curved := like(power), like(power), like(power), like(power), like(power), like(power)
	picture.apply(residual, minus(resized(scan, power.Width, power.Height), f.values))
	kernel.Axpy(residual.Pix, -1, f.pressed.Pix)
	var last float32
	for range fieldSteps {
		if err := ctx.Err(); err != nil {
			return err
		}
		f.plan.Filter(step, residual, toStep)
		f.plan.Filter(pressedStep, residual, toPressed)
		size, carry := kernel.Dot(residual.Pix, step.Pix), float32(0)
		if last > 0 {
			carry = size / last
		}
		last = size
		kernel.Combine(direction.Pix, 1, step.Pix, carry, direction.Pix)
		kernel.Combine(pressed.Pix, 1, pressedStep.Pix, carry, pressed.Pix)
		picture.apply(curved, direction)
		kernel.Axpy(curved.Pix, 1, pressed.Pix)
		curvature := kernel.Dot(direction.Pix, curved.Pix)
		if !(size > 0 && curvature > 0) {
			break
		}
		kernel.Axpy(f.values.Pix, size/curvature, direction.Pix)
		kernel.Axpy(f.pressed.Pix, size/curvature, pressed.Pix)
		kernel.Axpy(residual.Pix, -size/curvature, curved.Pix)
	}
	return nil
}

// part returns the share of the values that belongs to one term of their spectrum, at the scan's size.
func (f *field) part(power Plane, width, height int) Plane {
	out := like(f.values)
	f.plan.Filter(out, f.pressed, f.plan.Response(power))
	return resized(out, width, height)
}
