package weave

import (
	"context"
	"math"

	"chilasso/imgio"
	"chilasso/internal/clean/frame"
	"chilasso/internal/clean/gmrf"
	"chilasso/internal/clean/refine"
	"chilasso/internal/clean/spectrum"
	"chilasso/internal/plane"
	"chilasso/internal/plane/fft"
	"chilasso/internal/sys/kernel"
	"chilasso/patches"
)

// powerOf measures the spectrum of samples that have no shading.
func powerOf(samples []*imgio.Image) plane.Plane {
	const side, most = 512, 12
	sum := patches.NewPlane(side, side)
	var total float32
	for _, m := range samples[:min(len(samples), most)] {
		luma := plane.Component(frame.Middle(m, 2*side), 0)
		known, _, _ := plane.Stats(luma)
		plane.Centre(luma.Pix)
		plane.ZeroHoles(luma.Pix)
		plane.Scale(luma.Pix, 1/float32(frame.UnitOf(samples[0])))
		power := plane.BlurAxes(spectrum.Periodogram(luma, 0.15), spectrum.PeakBlur, spectrum.PeakBlur, plane.Wrap)
		kernel.Axpy(sum.Pix, float32(len(luma.Pix)), regridded(power, side, side).Pix)
		total += float32(known)
	}
	plane.Scale(sum.Pix, 1/total)
	return sum
}

// regridded returns a periodogram on another grid of frequencies.
func regridded(power plane.Plane, width, height int) plane.Plane {
	between := func(i, n, of int) (first, second int, share float32) {
		at := float64(i) * float64(of) / float64(n)
		return int(at), (int(at) + 1) % of, float32(at - math.Floor(at))
	}
	wide, out := patches.NewPlane(width, power.Height), patches.NewPlane(width, height)
	for x := range width {
		a, b, share := between(x, width, power.Width)
		for y := range power.Height {
			from := plane.Row(power, y)
			wide.Pix[y*width+x] = from[a] + share*(from[b]-from[a])
		}
	}
	for y := range height {
		a, b, share := between(y, height, power.Height)
		kernel.Combine(plane.Row(out, y), 1-share, plane.Row(wide, a), share, plane.Row(wide, b))
	}
	return out
}

const (
	// missedPower makes up for what the patch model's layer lacks in the frequencies that give the gain.
	missedPower = 1.1
	// The field's share of the result falls from all to fineShare around broadBand cycles a pixel. The two err differently.
	fineShare, broadBand = 0.4, 0.06
	// foundShare is the factor on that share where the patch model found all of the texture's power.
	foundShare = 0.6
	// The field is solved so many times, each under the picture that the last left, in so many steps.
	broadRounds, roundSteps = 2, 5
)

// ByField improves a split with what no patch can see: the texture's long fibres and broad blotches. It takes the
// texture for a Gaussian field with the samples' spectrum. It returns the luma as the residual network takes it, and that one's unit.
func (t *Texture) ByField(ctx context.Context, s *Split) (refine.Split, float32, error) {
	host, layer := plane.Component(s.Picture, 0), plane.Component(s.Texture, 0)
	plane.Centre(host.Pix)
	unit := float32(frame.UnitOf(frame.Floats(plane.Combined(1, host, 1, layer))))
	plane.Scale(host.Pix, 1/unit)
	plane.Scale(layer.Pix, 1/unit)
	scan, f := plane.Combined(1, host, 1, layer), gmrf.New(host.Width, host.Height)
	f.Steps = roundSteps
	own := matched(t.power, f, layer)
	power, shares, estimate := plane.Combined(1, own, 1, f.Gains(gmrf.ShadeOf(host))), f.Plan.Response(fieldShares(f, own, layer)), layer
	f.Start(layer, power, plane.Mean(own.Pix))
	var rival plane.Plane
	for range broadRounds {
		if err := f.Solve(ctx, scan, power, gmrf.NewPrior(plane.Minus(scan, estimate), plane.Plane{}, power.Width, power.Height)); err != nil {
			return refine.Split{}, 0, err
		}
		rival = f.Part(own, host.Width, host.Height)
		change := plane.Resized(plane.Minus(rival, layer), power.Width, power.Height)
		f.Plan.Filter(change, change, shares)
		estimate = plane.Combined(1, layer, 1, plane.Resized(change, host.Width, host.Height))
	}
	s.move(plane.Minus(layer, estimate), unit)
	return refine.Split{Picture: plane.Minus(scan, estimate), Texture: estimate, Rival: rival, Spectrum: own}, unit, nil
}

// matched returns the spectrum on a field's grid, at the strength that a layer has in the middle frequencies, which patches see well.
func matched(power plane.Plane, f *gmrf.Field, layer plane.Plane) plane.Plane {
	const fine, broad = 0.7, 2.5 // blurs, in pixels
	band := plane.Minus(lowPass(f, 1/(math.Sqrt2*math.Pi*fine)), lowPass(f, 1/(math.Sqrt2*math.Pi*broad)))
	own := regridded(power, band.Width, band.Height)
	plane.Scale(own.Pix, missedPower*plane.MeanSquare(plane.Minus(plane.Blur(layer, fine), plane.Blur(layer, broad)).Pix)/(plane.Mean(plane.Product(plane.Product(band, band), own).Pix)+1e-30))
	return own
}

// fieldShares returns for each frequency the weight of the field against that of the patch model's layer.
func fieldShares(f *gmrf.Field, own, layer plane.Plane) plane.Plane {
	const blur = 4 // bins
	shares := lowPass(f, broadBand)
	found := plane.BlurAxes(regridded(spectrum.Periodogram(layer, 0.1), own.Width, own.Height), blur, blur, plane.Wrap)
	for i, due := range plane.BlurAxes(own, blur, blur, plane.Wrap).Pix {
		shares.Pix[i] = (fineShare + (1-fineShare)*shares.Pix[i]) * max(foundShare, 1-found.Pix[i]/(due+1e-30))
	}
	return shares
}

// lowPass returns on a field's grid the Gaussian that falls to 1/e at a frequency.
func lowPass(f *gmrf.Field, cutoff float64) plane.Plane {
	along := func(n int) []float32 {
		gains := make([]float32, n)
		for i := range gains {
			gains[i] = float32(math.Exp(-math.Pow(fft.Frequency(i, n)/cutoff, 2)))
		}
		return gains
	}
	out := patches.NewPlane(f.Plan.Width, f.Plan.Height)
	kernel.Mul(kernel.View(out.Pix, out.Height, out.Width), kernel.View(along(out.Height), out.Height, 1), kernel.View(along(out.Width), 1, out.Width))
	return out
}
