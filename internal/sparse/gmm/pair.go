package gmm

import (
	"math"
	"slices"

	"chilasso/internal/sys/kernel"
)

const (
	// headRank is the number of directions in which a host's blocks keep their whole covariance. A patch costs its cube.
	headRank = 64
	// tailStep is the ratio between the levels that a tail may have. Finer steps leave fewer patches to share a factor.
	tailStep = 3
	// A Pair takes tails from lowestLevel to highestLevel steps, beside a guest of variance one.
	lowestLevel, highestLevel = -12, 2
	// anyShade is the variance of the host's constant direction: large enough to stand for any.
	anyShade = 1e6
)

// Axes is an orthonormal basis, from a host's weakest direction to its strongest. The last is the constant patch.
// The last headRank are the head, and the others the tail.
type Axes struct {
	basis      kernel.Mat // a column each
	onto, back *kernel.Packed
	tail       []float32  // the host's variance in each direction of the tail, over the mean of them
	gauge      kernel.Mat // whose product with a covariance, entry by entry, adds up to the level of its tail
}

// AxesOf returns the axes of a host with the given pooled covariance, or nil if its patches are too short to have a tail.
func AxesOf(cov kernel.Mat) *Axes {
	dim, tail := cov.Rows, cov.Rows-headRank
	if tail < headRank/2 {
		return nil
	}
	shaded := clone(cov)
	for i := range shaded.Data {
		shaded.Data[i] += 100 * MeanVariance(cov)
	}
	a := &Axes{basis: Principal(shaded, dim), gauge: kernel.NewMat(dim, dim)}
	for i := range dim {
		slices.Reverse(a.basis.Row(i))
	}
	a.onto, a.back = kernel.Pack(a.basis), kernel.PackT(a.basis)
	directions, variances := kernel.NewMat(tail, dim), projectCov(cov, a.basis.Columns(0, tail), new(Scratch))
	kernel.Transpose(directions, a.basis.Columns(0, tail))
	for i := range tail {
		a.tail = append(a.tail, variances.Row(i)[i]/MeanVariance(variances))
		addOuter(a.gauge, 1/(a.tail[i]*float32(tail)), directions.Row(i))
	}
	return a
}

// Pair is two mixtures whose patches add up: a host, which takes any constant, and a guest. It gives what a Splitter
// gives for complete patches with no noise, at a quarter of the cost, by the flat-tail approximation: outside its strongest
// directions a block of the host has only a level. The guest keeps its whole covariance.
//
// The tail is then eliminated once for all patches with one block of the guest and one level, and each patch
// factors only the Schur complement on the head. A Pair may be shared among goroutines.
type Pair struct {
	*Axes
	Hosts     []Head
	Guests    []Block // as Turned returns them
	aboutZero bool
}

// AboutZero returns the pair with each block replaced by the zero-mean one with the same second moments.
func (p Pair) AboutZero() *Pair {
	p.Hosts, p.aboutZero = slices.Clone(p.Hosts), true // a guest's block changes when it is used
	for k, h := range p.Hosts {
		p.Hosts[k].cov = Block{Mean: h.mean[len(p.tail):], Cov: h.cov}.AboutZero().Cov
	}
	return &p
}

// Head is a block of a host, on its axes.
type Head struct {
	mean  []float32 // in all directions
	cov   kernel.Mat
	level float32 // the mean variance of the tail
}

// Heads returns the blocks of the host.
func (a *Axes) Heads(blocks []Block, threads int) []Head {
	heads, dim := make([]Head, len(blocks)), a.basis.Rows
	eachBlock(threads, len(blocks), func(k int, s *Scratch) {
		b, mean := blocks[k], kernel.NewMat(1, dim)
		kernel.MulPacked(mean, kernel.View(b.Mean, 1, dim), a.onto)
		heads[k] = Head{mean.Data, projectCov(b.Cov, a.basis.Columns(len(a.tail), dim), s), kernel.Dot(a.gauge.Data, b.Cov.Data)}
	})
	return heads
}

// Turned returns the blocks of a guest on the axes.
func (a *Axes) Turned(blocks []Block, threads int) []Block {
	turned := make([]Block, len(blocks))
	eachBlock(threads, len(blocks), func(k int, s *Scratch) { turned[k] = blocks[k].project(a.basis, s) })
	return turned
}

// Draw says which blocks of a Pair a patch is the sum of, and at what gains.
type Draw struct {
	Host, Guest         int32
	HostGain, GuestGain float32
}

// level returns that of the host's tail in the guest's units, in steps.
func (p *Pair) level(d Draw) float64 {
	ratio := float64(d.HostGain / d.GuestGain)
	return max(lowestLevel, math.Round(math.Log(float64(p.Hosts[d.Host].level)*ratio*ratio)/math.Log(tailStep)))
}

// Group returns a number that draws have in common if they can be split together. It is
// negative if the guest is too faint for a Pair, and the patch needs a Splitter.
func (p *Pair) Group(d Draw) int {
	level := p.level(d)
	if !(level <= highestLevel) {
		return -1
	}
	return (int(level)-lowestLevel)*len(p.Guests) + int(d.Guest)
}

// PairSplitter is work space for one goroutine. Its zero value is ready for use.
type PairSplitter struct {
	variances []float32  // of the host's tail
	tail      kernel.Mat // the factor of the sum's covariance on the tail
	// links holds minus the guest's covariance between head and tail, whitened on the tail, and linksT is its transpose.
	links, linksT kernel.Mat
	schur         kernel.Mat // the guest's covariance on the head, given the sum's tail
	buffers       [8][]float32
}

// eliminate factors the tail of a draw's group.
func (s *PairSplitter) eliminate(p *Pair, d Draw) {
	tail, guest := len(p.tail), p.Guests[d.Guest]
	cov, dim := guest.Cov, tail+headRank
	if p.aboutZero {
		cov = grown(&s.buffers[0], dim, dim)
		copy(cov.Data, guest.Cov.Data)
		addOuter(cov, 1, guest.Mean)
	}
	s.variances = append(s.variances[:0], p.tail...)
	scale(s.variances, float32(math.Pow(tailStep, p.level(d))))
	s.tail, s.schur = grown(&s.buffers[1], tail, tail), grown(&s.buffers[2], headRank, headRank)
	s.links, s.linksT = grown(&s.buffers[3], headRank, tail), grown(&s.buffers[4], tail, headRank)
	factor(s.tail, func() {
		kernel.Copy(s.tail, cov.Slice(0, tail).Columns(0, tail))
		for i, v := range s.variances {
			s.tail.Data[i*tail+i] += v
		}
	})
	kernel.Copy(s.links, cov.Slice(tail, dim).Columns(0, tail))
	kernel.SolveLower(s.tail, s.links)
	kernel.Transpose(s.linksT, s.links)
	scale(s.links.Data, -1)
	kernel.Copy(s.schur, cov.Slice(tail, dim).Columns(tail, dim))
	kernel.MulAdd(s.schur, s.links, s.linksT)
	scale(s.linksT.Data, -1)
}

// Split replaces each row of y by the conditional mean of its guest, gain included. The
// draws are of one group, and each stands for an equal run of rows.
func (s *PairSplitter) Split(p *Pair, draws []Draw, y kernel.Mat) {
	s.eliminate(p, draws[0])
	tail, each := len(p.tail), y.Rows/len(draws)
	// In the guest's units, r is what the means leave. The sum's precision times r comes about in w.
	r, w := grown(&s.buffers[5], y.Rows, y.Cols), grown(&s.buffers[6], y.Rows, y.Cols)
	kernel.MulPacked(r, y, p.onto)
	for i := range r.Rows {
		d := draws[i/each]
		if p.aboutZero {
			scale(r.Row(i), 1/d.GuestGain)
			copy(w.Row(i), r.Row(i))
		} else {
			kernel.Combine(r.Row(i), 1/d.GuestGain, r.Row(i), -d.HostGain/d.GuestGain, p.Hosts[d.Host].mean)
			difference(w.Row(i), r.Row(i), p.Guests[d.Guest].Mean)
		}
	}
	wTail, wHead, head := w.Columns(0, tail), w.Columns(tail, y.Cols), r.Columns(tail, y.Cols)
	kernel.SolveLower(s.tail, wTail)
	kernel.MulAdd(wHead, wTail, s.linksT)
	for i := range r.Rows {
		difference(head.Row(i), head.Row(i), wHead.Row(i)) // the guest's head as its tail foretells it
	}
	for i, d := range draws {
		u, rows := s.factorHead(p, d), wHead.Slice(i*each, (i+1)*each)
		kernel.SolveLower(u, rows)
		kernel.SolveUpper(u, rows)
	}
	kernel.MulAdd(head, wHead, s.schur)
	kernel.MulAdd(wTail, wHead, s.links)
	kernel.SolveUpper(s.tail, wTail)
	scale(s.variances, -1)
	for i := range r.Rows {
		kernel.AddProduct(r.Row(i)[:tail], s.variances, wTail.Row(i))
		scale(r.Row(i), draws[i/each].GuestGain)
	}
	kernel.MulPacked(y, r, p.back)
}

// factorHead returns the factor of the sum's covariance on the head, given its tail.
func (s *PairSplitter) factorHead(p *Pair, d Draw) kernel.Mat {
	u, host, ratio := grown(&s.buffers[7], headRank, headRank), p.Hosts[d.Host], d.HostGain/d.GuestGain
	factor(u, func() {
		kernel.Combine(u.Data, 1, s.schur.Data, ratio*ratio, host.cov.Data)
		u.Data[len(u.Data)-1] += anyShade
	})
	return u
}
