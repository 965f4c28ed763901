package engine

import "math"

// pass is one sweep of the refit.
type pass struct {
	stride int // between patches, in twelfths of their side
	// errorShare is the error variance that the present layers are taken to have, as a share
	// of what a linear filter would leave. Too little locks early mistakes in;
	// too much picks bland blocks.
	errorShare float32
	// keep is the weight of the present layers in the new ones. Late passes err
	// in different places, so their mean beats the last of them.
	keep  float32
	gauge bool // first measure the strength of the parts that vary
	adapt bool // first move the host's blocks towards its present layer
}

// plan is how much work a quality spends.
type plan struct {
	stride     int // of the sparse coding, in twelfths of the side
	iterations int // of the sparse coding, at most
	passes     []pass
	thrift
}

// effort is what one quality spends.
type effort struct {
	coding, iterations int // the stride and the most iterations of the sparse coding
	passes, stride     int // of the refit
	blended            int // the number of last passes that are averaged with those before
	thrift
}

// thrift is what a quality saves beside the passes.
type thrift struct {
	chromaStride int // in twelfths of a side
	adaptPatches int // how many the host's blocks learn from
	// approximate picks blocks by a block-diagonal covariance, splits a host and one guest as a gmm.Pair,
	// and gauges strengths in every other cell.
	approximate bool
}

var (
	exact   = thrift{chromaStride: 4, adaptPatches: 30_000}
	filling = thrift{chromaStride: 4, adaptPatches: 30_000, approximate: true}
	quick   = thrift{chromaStride: 8, adaptPatches: 6000, approximate: true}
)

const (
	// The errorShare of the first and of the last pass; those between fall evenly in ratio.
	firstError, lastError = 0.25, 0.06
	// firstStride is enough for the first pass, which only readies the layers for picking.
	firstStride = 6
	// keepShare is the keep of a blended pass.
	keepShare = 0.35
	// gaugedPasses is the number of passes, after the first, in which strengths still change.
	gaugedPasses = 2
	// fewPatches is how many a pass may take when it packs them closer than its quality says.
	fewPatches = 30_000
)

func (e *Engine) plan() plan {
	spent, errorShare := e.recipe.efforts.at(e.Quality), firstError*e.recipe.errorFactor
	if !e.Refits() {
		spent = codingAlone.at(e.Quality)
	}
	p, stride := plan{stride: spent.coding, iterations: spent.iterations, thrift: spent.thrift}, e.affordable(spent.stride)
	if stride < spent.stride { // few holes leave little to learn in later passes
		spent.passes -= spent.passes / 4
	}
	for i := range spent.passes {
		next := pass{stride: stride, errorShare: float32(errorShare), gauge: 0 < i && i <= gaugedPasses, adapt: i > 0 && e.recipe.Adapts}
		if i == 0 {
			next.stride = max(stride, min(spent.coding, firstStride))
		}
		if i >= spent.passes-spent.blended {
			next.keep = keepShare
		}
		p.passes = append(p.passes, next)
		errorShare *= math.Pow(lastError/firstError, 1/float64(spent.passes-1))
	}
	return p
}

// affordable returns a stride, or a shorter one if the holes are so few that
// it takes no more patches than the given one would on the whole images.
func (e *Engine) affordable(stride int) int {
	if !e.AroundHoles || stride == 0 {
		return stride
	}
	area := 0
	for _, f := range e.Frames {
		area += len(f.y.Pix)
	}
	square := func(twelfths int) int { return e.Pixels(twelfths) * e.Pixels(twelfths) }
	touched, budget := count(e.spots(e.Pixels(stride), 0))*square(stride), min(fewPatches, 3*area/(2*square(stride)))
	for stride > 2 && touched/square(stride-1) <= budget {
		stride--
	}
	return stride
}

// Pixels turns twelfths of the patch side into pixels.
func (e *Engine) Pixels(twelfths int) int { return max(1, (twelfths*e.Side+6)/12) }
