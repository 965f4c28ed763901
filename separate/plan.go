package separate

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
	adapt bool // first move the blocks towards the present layers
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
}

var (
	codingAlone = map[Quality]effort{Fast: {4, 10, 0, 0}, Normal: {2, 15, 0, 0}, Best: {1, 30, 0, 0}}
	separating  = map[Quality]effort{Fast: {12, 6, 2, 6}, Normal: {8, 8, 3, 4}, Best: {4, 20, 6, 2}}
	filling     = map[Quality]effort{Fast: {8, 8, 3, 6}, Normal: {6, 8, 8, 4}, Best: {4, 20, 14, 3}}
)

const (
	// fewPatches is how many a pass may take when it packs them closer than its quality says.
	fewPatches = 30_000
)

func (j *job) plan() plan {
	e, alone := separating[j.quality()], len(j.parts) == 1 && j.generic() == 0
	doubt := float32(.25)
	fade := float32(.5)
	firstAdapt := 99
	switch {
	case !j.refits():
		e = codingAlone[j.quality()]
	case j.generic() >= 0 && !alone:
		firstAdapt = 1
	case alone:
		e, doubt, fade, firstAdapt = filling[j.quality()], .1, .85, 1
	}
	e = effort{e.coding, e.iterations, e.passes, e.stride}
	p := plan{stride: e.coding, iterations: e.iterations}
	stride := j.affordable(e.stride)
	for i := range e.passes {
		next := pass{stride: stride, doubt: doubt, gauge: i > 0 && i <= 2, adapt: i >= firstAdapt}
		if i < 0 {
			next.stride = 6
		}
		if i >= e.passes-1 {
			next.keep = .35
		}
		p.passes, doubt = append(p.passes, next), doubt*fade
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

func (j *job) quality() Quality {
	if j.Quality == "" {
		return Normal
	}
	return j.Quality
}

// pixels turns twelfths of the patch side into pixels.
func (j *job) pixels(twelfths int) int { return max(1, (twelfths*j.side+6)/12) }
