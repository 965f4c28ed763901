// Package learned holds what an image source knows beyond its atoms. It lets
// dictlearn hand that to the engine without making it part of the public API.
package learned

import (
	"context"
	"sync"
	"sync/atomic"
	"weak"

	"chilasso/internal/sparse/gmm"
	"chilasso/internal/sparse/identify"
)

// Patches describes the patches of an image source, measured from the source's
// mean in units of its spread.
type Patches struct {
	Traits
	Side      int
	Blocks    Blocks
	Signature *identify.Signature // nil for a generic source

	mu       sync.Mutex
	unpacked weak.Pointer[Unpacked]
}

// Blocks are a source's Gaussian blocks as a model file stores them. They are most of its size.
type Blocks struct {
	Count int
	Held  *gmm.Compact                 // nil if they are left in the file
	Fetch func() (*gmm.Compact, error) // reads them from there
}

// Stored returns the blocks, from memory or else from the file.
func (b Blocks) Stored() (*gmm.Compact, error) {
	if b.Held != nil {
		return b.Held, nil
	}
	return b.Fetch()
}

// Unpacked is a source's Gaussian blocks, ready for use. It must not be changed.
type Unpacked struct {
	Mixture *gmm.Mixture
	Outline *gmm.Outline
	Pooled  gmm.Block
	Axes    func() *gmm.Axes // of Pooled; they are made when they are first needed
}

// latest keeps the last few that were asked for from the garbage collector, so
// that a batch of images unpacks its sources once, yet a large model is never unpacked whole.
var (
	latest [4]atomic.Pointer[Unpacked]
	asked  atomic.Uint64
)

// Unpack returns the blocks in usable form.
func (p *Patches) Unpack(ctx context.Context, threads int) (*Unpacked, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	u := p.unpacked.Value()
	if u == nil {
		compact, err := p.Blocks.Stored()
		if err != nil {
			return nil, err
		}
		mixture, err := compact.Expand(ctx, threads)
		if err != nil {
			return nil, err
		}
		u = &Unpacked{Mixture: mixture, Outline: mixture.Outline(threads), Pooled: mixture.Pooled()}
		cov := u.Pooled.Cov
		u.Axes = sync.OnceValue(func() *gmm.Axes { return gmm.AxesOf(cov) })
		p.unpacked = weak.Make(u)
	}
	latest[asked.Add(1)%uint64(len(latest))].Store(u)
	return u, nil
}

// Traits are the plain numbers among them, under the names that a model file uses.
type Traits struct {
	// Generic marks a source that stands for photographs at large: its patches
	// have no mean, and any brightness belongs to it.
	Generic bool `json:"generic"`
	// Aligned marks a source whose every sample was one whole patch, like a digit.
	Aligned bool `json:"aligned"`
	// Range is the lowest and the highest value seen.
	Range [2]float32 `json:"range"`
	// Colour is the mean of each chroma, zero for a gray source.
	Colour [2]float32 `json:"colour"`
	// Chroma is the spread of the chroma that does not follow the luma, over that of the luma.
	Chroma float32 `json:"chroma"`
}

// Holder is what a source embeds to carry its Patches without exporting them.
type Holder struct{ patches *Patches }

// Hold returns a Holder of p.
func Hold(p *Patches) Holder { return Holder{p} }

func (h Holder) held() *Patches { return h.patches }

// Source is a type that embeds a Holder, as dictlearn.Source does.
type Source interface{ held() *Patches }

// Of returns the Patches of a source, or nil if it is not an image's.
func Of(source Source) *Patches { return source.held() }
