package separate

import (
	"cmp"
	"math"
)

// pass is one sweep of the refit.
type pass struct {
	stride int // between patches, in twelfths of their side
	// doubt is the error that the present layers are taken to have, as a share
	// of what a linear filter would leave. Too little locks early mistakes in;
	// too much picks bland blocks.
	doubt float32
	// keep is the weight of the present layers in the new ones. Late passes err
	// in different places, so their mean beats the last of them.
	keep  float32
	gauge bool // first measure the strength of the parts that vary
	adapt bool // first move the generic part's blocks towards its present layer
}

// plan is how much work a quality spends.
type plan struct {
	stride     int // of the sparse coding, in twelfths of the side
	iterations int // of the sparse coding, at most
	passes     []pass
}

// effort is what a quality spends on one kind of job.
type effort struct {
	coding, iterations int // the stride and the most iterations of the sparse coding
	passes, stride     int // of the refit
	blended            int // the number of last passes that are averaged with those before
}

var (
	codingAlone = map[Quality]effort{Fast: {4, 10, 0, 0, 0}, Normal: {2, 15, 0, 0, 0}, Best: {1, 30, 0, 0, 0}}
	separating  = map[Quality]effort{Fast: {12, 6, 2, 6, 1}, Normal: {8, 8, 3, 4, 1}, Best: {4, 15, 5, 2, 2}}
	// A picture alone has only itself to learn from, which takes more rounds.
	filling = map[Quality]effort{Fast: {8, 8, 3, 6, 1}, Normal: {6, 8, 8, 4, 1}, Best: {4, 15, 12, 3, 4}}
)

const (
	// The doubt of the first and of the last pass; those between fall evenly in ratio.
	firstDoubt, lastDoubt = 0.25, 0.06
	// alignedDoubt scales them for digits, which have no neighbours to go by.
	alignedDoubt = 2
	// firstStride is enough for the first pass, which only readies the layers for picking.
	firstStride = 6
	// keepShare is the keep of a blended pass.
	keepShare = 0.35
	// gaugedPasses is the number of passes, after the first, in which strengths still change.
	gaugedPasses = 2
	// fewPatches is how many a pass may take when it packs them closer than its quality says.
	fewPatches = 30_000
)

func (j *job) plan() plan {
	quality := cmp.Or(j.Quality, Normal)
	e, doubt := separating[quality], firstDoubt
	switch {
	case !j.refits():
		e = codingAlone[quality]
	case len(j.parts) == 1 && j.generic() == 0:
		e = filling[quality]
	case j.aligned():
		e.blended, doubt = e.passes, doubt*alignedDoubt
	}
	p, stride := plan{stride: e.coding, iterations: e.iterations}, j.affordable(e.stride)
	if stride < e.stride { // few holes leave little to learn in later passes
		e.passes -= e.passes / 4
	}
	for i := range e.passes {
		next := pass{stride: stride, doubt: float32(doubt), gauge: 0 < i && i <= gaugedPasses, adapt: i > 0 && j.generic() >= 0}
		if i == 0 {
			next.stride = max(stride, min(e.coding, firstStride))
		}
		if i >= e.passes-e.blended {
			next.keep = keepShare
		}
		p.passes = append(p.passes, next)
		doubt *= math.Pow(lastDoubt/firstDoubt, 1/float64(e.passes-1))
	}
	return p
}

// affordable returns a stride, or a shorter one if the holes are so few that
// it takes no more patches than the given one would on the whole images.
func (j *job) affordable(stride int) int {
	if !j.OnlyHoles || stride == 0 {
		return stride
	}
	area := 0
	for _, f := range j.frames {
		area += len(f.y.Pix)
	}
	square := func(twelfths int) int { return j.pixels(twelfths) * j.pixels(twelfths) }
	touched, budget := count(j.spots(j.pixels(stride), 0))*square(stride), min(fewPatches, 3*area/(2*square(stride)))
	for stride > 2 && touched/square(stride-1) <= budget {
		stride--
	}
	return stride
}

// pixels turns twelfths of the patch side into pixels.
func (j *job) pixels(twelfths int) int { return max(1, (twelfths*j.side+6)/12) }
