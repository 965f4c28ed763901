package overlay

import (
	"context"
	"math"

	"chilasso/imgio"
	"chilasso/internal/clean/refine"
	"chilasso/internal/plane"
	"chilasso/internal/sys/kernel"
	"chilasso/patches"
)

// Power is the spectrum of a texture's luma.
type Power struct{ Plane }

// PowerOf measures the spectrum of samples that have no shading.
func PowerOf(samples []*imgio.Image) Power {
	const side, most = 512, 12
	sum := patches.NewPlane(side, side)
	var total float32
	for _, m := range samples[:min(len(samples), most)] {
		luma := plane.Component(middle(m, 2*side), 0)
		known, _, _ := plane.Stats(luma)
		plane.Centre(luma.Pix)
		plane.ZeroHoles(luma.Pix)
		scale(luma.Pix, 1/float32(unitOf(samples[0])))
		power := blurred(periodogram(luma, 0.15), peakBlur, peakBlur, wrap)
		kernel.Axpy(sum.Pix, float32(len(luma.Pix)), regridded(power, side, side).Pix)
		total += float32(known)
	}
	scale(sum.Pix, 1/total)
	return Power{sum}
}

// regridded returns a periodogram on another grid of frequencies.
func regridded(power Plane, width, height int) Plane {
	between := func(i, n, of int) (first, second int, share float32) {
		at := float64(i) * float64(of) / float64(n)
		return int(at), (int(at) + 1) % of, float32(at - math.Floor(at))
	}
	wide, out := patches.NewPlane(width, power.Height), patches.NewPlane(width, height)
	for x := range width {
		a, b, share := between(x, width, power.Width)
		for y := range power.Height {
			from := row(power, y)
			wide.Pix[y*width+x] = from[a] + share*(from[b]-from[a])
		}
	}
	for y := range height {
		a, b, share := between(y, height, power.Height)
		kernel.Combine(row(out, y), 1-share, row(wide, a), share, row(wide, b))
	}
	return out
}

const (
	// missedPower makes up for what the patch model's layer lacks in the frequencies that give the gain.
	missedPower = 1.1
	// The field's share of the result falls from all to fineShare around broadBand cycles a pixel. The two err differently.
	fineShare, broadBand = 0.4, 0.06
	// foundShare is the factor on that share where the patch model found all of the texture's power.
	foundShare  = 0.6
	broadRounds = 2
)

// Broaden improves the patch model's split of a window with what no patch can see: the texture's
// long fibres and broad blotches. It takes the texture for a Gaussian field of this spectrum, and has the outcome polished.
func (p Power) Broaden(ctx context.Context, picture, texture *imgio.Image, threads int) error {
	host, layer := plane.Component(picture, 0), plane.Component(texture, 0)
	plane.Centre(host.Pix)
	unit := float32(unitOf(floats(combined(1, host, 1, layer))))
	scale(host.Pix, 1/unit)
	scale(layer.Pix, 1/unit)
	scan, f := combined(1, host, 1, layer), newField(host.Width, host.Height)
	own := p.matched(f, layer)
	power, shares, estimate := combined(1, own, 1, f.gains(shadeOf(host))), f.plan.Response(fieldShares(f, own, layer)), layer
	f.start(layer, power, mean(own.Pix))
	var rival Plane
	for range broadRounds {
		if err := f.solve(ctx, scan, power, newPrior(minus(scan, estimate), Plane{}, power.Width, power.Height)); err != nil {
			return err
		}
		rival = f.part(own, host.Width, host.Height)
		change := resized(minus(rival, layer), power.Width, power.Height)
		f.plan.Filter(change, change, shares)
		estimate = combined(1, layer, 1, resized(change, host.Width, host.Height))
	}
	split := refine.Split{Picture: minus(scan, estimate), Texture: estimate, Rival: rival, Spectrum: own}
	owed, err := split.Owed(ctx, threads)
	if err != nil {
		return err
	}
	change := minus(minus(estimate, owed), layer)
	plane.AddComponent(picture, 0, change, -unit, 0)
	plane.AddComponent(texture, 0, change, unit, 0)
	return nil
}

// matched returns the spectrum on a field's grid, at the strength that a layer has in the middle frequencies, which patches see well.
func (p Power) matched(f *field, layer Plane) Plane {
	const fine, broad = 0.7, 2.5 // blurs, in pixels
	passed := func(at vec, sigma float64) float64 {
		return math.Exp(-2 * math.Pi * math.Pi * sigma * sigma * at.dot(at))
	}
	band := f.gains(func(at vec) float32 { return float32(passed(at, fine) - passed(at, broad)) })
	own := regridded(p.Plane, band.Width, band.Height)
	scale(own.Pix, missedPower*meanSquare(minus(smooth(layer, fine), smooth(layer, broad)).Pix)/(mean(product(product(band, band), own).Pix)+1e-30))
	return own
}

// fieldShares returns for each frequency the weight of the field against that of the patch model's layer.
func fieldShares(f *field, own, layer Plane) Plane {
	const blur = 4 // bins
	shares := f.gains(func(at vec) float32 {
		return float32(fineShare + (1-fineShare)*math.Exp(-at.dot(at)/(broadBand*broadBand)))
	})
	found := blurred(regridded(periodogram(layer, 0.1), own.Width, own.Height), blur, blur, wrap)
	for i, due := range blurred(own, blur, blur, wrap).Pix {
		shares.Pix[i] *= max(foundShare, 1-found.Pix[i]/(due+1e-30))
	}
	return shares
}
