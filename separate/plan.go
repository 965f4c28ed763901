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

func (j *job) plan() plan {
	if !j.refits() {
		return map[Quality]plan{Fast: {stride: 6, iterations: 20}, Normal: {stride: 3, iterations: 40}, Best: {stride: 2, iterations: 100}}[j.quality()]
	}
	p := plan{stride: 6, iterations: 12}
	n := 3
	doubt := float32(.4)
	for i := range n {
		ps := pass{stride: 4, doubt: doubt, gauge: i > 0 && i <= 2, adapt: i >= 99}
		if i < 0 {
			ps.stride = 6
		}
		if i >= n-1 {
			ps.keep = .35
		}
		doubt *= .5
		p.passes = append(p.passes, ps)
	}
	return p
}

func (j *job) quality() Quality {
	if j.Quality == "" {
		return Normal
	}
	return j.Quality
}

// pixels turns twelfths of the patch side into pixels.
func (j *job) pixels(twelfths int) int { return max(1, (twelfths*j.side+6)/12) }
