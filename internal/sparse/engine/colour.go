package engine

import (
	"context"
	"slices"

	"chilasso/internal/plane"
	"chilasso/internal/sparse/gmm"
	"chilasso/internal/sys/kernel"
	"chilasso/patches"

	"gonum.org/v1/gonum/mat"
)

const (
	// pictureChroma is the spread of fine chroma detail in a photograph, over that of its luma.
	pictureChroma = 0.2
	// leastChroma is the same for a gray source, which the image may still tint unevenly.
	leastChroma = 0.02
	// The one pass over the chromas trusts the finished luma.
	chromaError = 0.05
)

// The axes of plane.Component that are split together.
var luma, chromas = []int{0}, []int{1, 2}

func (e *Engine) coloured() bool {
	return slices.ContainsFunc(e.Frames, func(f *Frame) bool { return f.Image.Channels == 3 })
}

// splitChromas splits both chromas of the images, once their lumas are split, and returns their means.
//
// Part of a source's chroma follows its luma, as its tint. The rest is split
// under the blocks that the luma picks, so colour edges lie where luma edges do.
func (e *Engine) splitChromas(ctx context.Context) (means [2]float32, err error) {
	var tints [2][]float32
	for i, axis := range chromas {
		means[i], tints[i] = e.startChroma(axis)
	}
	e.Meter.Step(0.9)
	err = e.newSplit(e.chromaTerms(), chromas).sweep(ctx, e.spots(e.Pixels(e.schedule.chromaStride), 0), e.newPicker(chromaError))
	for i, axis := range chromas {
		for _, f := range e.Frames {
			for k, tint := range tints[i] {
				kernel.Axpy(f.on(axis).y.Pix, tint, f.layers[k].Pix)
				kernel.Axpy(f.on(axis).layers[k].Pix, tint, f.layers[k].Pix)
			}
		}
	}
	return means, err
}

// startChroma gives the frames the component on an axis, less its mean and the parts' tints, and returns those.
func (e *Engine) startChroma(axis int) (float32, []float32) {
	var all []patches.Plane
	for _, f := range e.Frames {
		*f.on(axis) = component{y: plane.Component(f.Image, axis)}
		all = append(all, f.on(axis).y)
	}
	_, mean, _ := plane.Stats(all...)
	for _, p := range all {
		plane.Standardize(p, mean, e.Unit())
	}
	tints := e.tints(axis)
	for _, f := range e.Frames {
		c := f.on(axis)
		if f.chromaGuide != nil {
			c.guide = f.chromaGuide(axis, mean)
		}
		for k, tint := range tints {
			if kernel.Axpy(c.y.Pix, -tint, f.layers[k].Pix); f.chromaGuide != nil {
				kernel.Axpy(c.guide.Pix, -tint, f.layers[k].Pix)
			}
		}
		e.startLayers(c)
	}
	return float32(mean), tints
}

func (e *Engine) chromaTerms() terms {
	t := terms{aboutZero: make([][]lazy[gmm.Block], len(e.Parts)), shade: freeShade, noise: e.NoiseVariance, guide: e.guideVariance * (pictureChroma * pictureChroma)}
	if t.pair = e.pair(); t.pair != nil {
		t.pair = t.pair.AboutZero()
	}
	for k, p := range e.Parts {
		t.aboutZero[k] = make([]lazy[gmm.Block], len(p.mixture.Blocks))
		chroma := max(p.Chroma, leastChroma)
		if p.Generic {
			chroma = pictureChroma
		}
		t.blocks, t.gains = append(t.blocks, p.mixture.Blocks), append(t.gains, max(p.Gain, 1e-3)*chroma)
	}
	return t
}

// tints regresses a chroma on the parts' luma layers. It compares diagonal
// neighbours, so that broad fields of colour do not count.
func (e *Engine) tints(axis int) []float32 {
	n := len(e.Parts)
	gram, products, steps := mat.NewSymDense(n, nil), mat.NewVecDense(n, nil), make([]float64, n)
	g, b := gram.RawSymmetric().Data, products.RawVector().Data
	for _, f := range e.Frames {
		chroma, apart := f.on(axis).y.Pix, f.y.Width+1
		const enough = 1 << 18 // pairs
		for i := apart; i < len(chroma); i += 1 + 2*(len(chroma)/(2*enough)) {
			step := chroma[i] - chroma[i-apart]
			if plane.Missing(step) {
				continue
			}
			for k := range steps {
				steps[k] = float64(f.layers[k].Pix[i] - f.layers[k].Pix[i-apart])
				b[k] += steps[k] * float64(step)
				for l, other := range steps[:k+1] {
					g[l*n+k] += other * steps[k]
				}
			}
		}
	}
	ridge := 1e-4*mat.Trace(gram) + 1e-9
	for k := range n {
		g[k*n+k] += ridge
	}
	tints := make([]float32, n)
	var solved mat.VecDense
	if solved.SolveVec(gram, products) == nil {
		for k := range tints {
			tints[k] = float32(solved.AtVec(k))
		}
	}
	return tints
}
