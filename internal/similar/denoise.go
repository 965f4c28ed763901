package similar

import (
	"context"
	"image"

	"chilasso/internal/kernel"
	"chilasso/internal/parallel"
	"chilasso/internal/planes"
	"chilasso/patches"
)

// Noisy is a plane with noise on it.
type Noisy struct {
	patches.Plane
	// Pilot is a first estimate of the clean plane.
	Pilot patches.Plane
	// Covariance is that of the noise at two pixels so far apart. See White and NoiseLike.
	Covariance func(dx, dy int) float64
	// Strength, if it has pixels, is the local factor on the noise's standard deviation.
	Strength patches.Plane
}

// White returns the covariance of white noise.
func White(deviation float64) func(dx, dy int) float64 {
	return func(dx, dy int) float64 {
		if dx == 0 && dy == 0 {
			return deviation * deviation
		}
		return 0
	}
}

// NoiseLike returns the covariance of a sample of noise about zero, which may have missing pixels.
func NoiseLike(sample patches.Plane) func(dx, dy int) float64 {
	known, _, _ := planes.Stats(sample)
	p := planes.Clone(sample)
	planes.ZeroHoles(p.Pix)
	return func(dx, dy int) (sum float64) {
		n := p.Width - max(dx, -dx)
		for y := max(0, -dy); n > 0 && y < min(p.Height, p.Height-dy); y++ {
			sum += float64(kernel.Dot(p.Pix[y*p.Width+max(0, -dx):][:n], p.Pix[(y+dy)*p.Width+max(0, dx):][:n]))
		}
		return sum / float64(max(known, 1)) // the same count at every distance keeps it a covariance
	}
}

// Denoise returns the clean planes. They are of one size, and share the groups that the first one's pilot forms.
//
// Each group is taken for a Gaussian with the mean and covariance of its members in the pilot, and each
// member becomes its conditional mean. Where no whole patch is known, the result is the pilot.
func Denoise(ctx context.Context, noisy []Noisy, how Grouping, threads int) ([]patches.Plane, error) {
	clean := make([]patches.Plane, len(noisy))
	for i, p := range noisy {
		clean[i] = planes.Clone(p.Pilot)
	}
	if len(noisy) == 0 || min(clean[0].Width, clean[0].Height) < how.Side {
		return clean, nil
	}
	guide, g := planes.Clone(clean[0]), &groups{Grouping: how, threads: threads}
	for _, p := range noisy {
		kernel.Axpy(guide.Pix, 0, p.Pix) // carries missing pixels over
	}
	if err := g.form(ctx, guide, 0, func(image.Point) bool { return true }); err != nil {
		return nil, err
	}
	workers, sums := make([]*filter, parallel.Workers(threads)), guide.Pix
	for i := range workers {
		workers[i] = newFilter(how.Members, how.Side*how.Side)
	}
	for c, p := range noisy {
		noise := covarianceOfPatch(p.Covariance, how.Side)
		err := g.sum(ctx, [][]float32{sums}, func(worker int, members kernel.Squares) kernel.Mat {
			return workers[worker].noise(p, noise, members)
		})
		if err != nil {
			return nil, err
		}
		for _, s := range g.covered {
			for i := s.from; i < s.to; i++ {
				clean[c].Pix[i] = p.Pix[i] - sums[i]/g.weights[i]
			}
		}
	}
	return clean, nil
}

func covarianceOfPatch(covariance func(dx, dy int) float64, side int) kernel.Mat {
	lags, m := map[image.Point]float32{}, kernel.NewMat(side*side, side*side)
	for i := range m.Rows {
		for j := i; j < m.Cols; j++ {
			lag := image.Pt(j%side-i%side, j/side-i/side)
			if _, seen := lags[lag]; !seen {
				lags[lag] = float32(covariance(lag.X, lag.Y))
			}
			m.Row(i)[j], m.Row(j)[i] = lags[lag], lags[lag]
		}
	}
	return m
}

// filter finds the noise in the patches of one group.
type filter struct {
	patches, result, total kernel.Mat
	centring
}

func newFilter(members, dim int) *filter {
	return &filter{kernel.NewMat(members, dim), kernel.NewMat(members, dim), kernel.NewMat(dim, dim), newCentring(members, dim)}
}

// noise returns N (C + N)^-1 (y - mean) for each member y, where C is the covariance of the pilot and N that of the noise.
func (f *filter) noise(p Noisy, covariance kernel.Mat, members kernel.Squares) kernel.Mat {
	n := len(members.Corners)
	x, result, scale := f.patches.Slice(0, n), f.result.Slice(0, n), float32(n)
	if p.Strength.Pix != nil {
		scale = 0
		for _, corner := range members.Corners {
			strength := p.Strength.Pix[int(corner)+members.Side/2*(members.Stride+1)]
			scale += strength * strength
		}
	}
	kernel.Gather(x, p.Pilot.Pix, members)
	mean := f.meanOf(x)
	f.subtract(x, mean)
	kernel.Combine(f.total.Data, scale, covariance.Data, 0, covariance.Data)
	kernel.MulTAdd(f.total, x, x)
	for i := range f.total.Rows {
		const rounding = 1e-4 // keeps smooth noise from making the sum singular
		f.total.Row(i)[i] *= 1 + rounding
	}
	if !kernel.Cholesky(f.total) {
		result.Clear()
		return result
	}
	kernel.Gather(x, p.Pix, members)
	f.subtract(x, mean)
	kernel.SolveLower(f.total, x)
	kernel.SolveUpper(f.total, x)
	kernel.Mul(result, x, covariance)
	all := result.Data[:n*result.Cols]
	kernel.Combine(all, scale, all, 0, all)
	return result
}
