package engine

import (
	"chilasso/internal/sparse/gmm"
	"chilasso/internal/sys/kernel"
)

// paired reports whether the parts are a host and one guest that a gmm.Pair may split.
func (e *Engine) paired() bool {
	return e.schedule.approximate && len(e.Parts) == 2 && e.recipe.Host >= 0 && e.NoiseVariance == 0 && e.Parts[e.recipe.Host].axes() != nil
}

// pair returns the present blocks of the parts as a pair, or nil if they are not paired.
func (e *Engine) pair() *gmm.Pair {
	if !e.paired() {
		return nil
	}
	host, guest := e.Parts[e.recipe.Host], e.Parts[1-e.recipe.Host]
	if host.heads == nil {
		host.heads = host.axes().Heads(host.mixture.Blocks, e.Threads)
	}
	if guest.turned == nil {
		guest.turned = host.axes().Turned(guest.mixture.Blocks, e.Threads)
	}
	return &gmm.Pair{Axes: host.axes(), Hosts: host.heads, Guests: guest.turned}
}

// pairOf returns other blocks for each part as a pair, or nil if the parts are not paired.
func (e *Engine) pairOf(blocks [][]gmm.Block) *gmm.Pair {
	if !e.paired() {
		return nil
	}
	host := e.recipe.Host
	axes := e.Parts[host].axes()
	return &gmm.Pair{Axes: axes, Hosts: axes.Heads(blocks[host], e.Threads), Guests: axes.Turned(blocks[1-host], e.Threads)}
}

func (s *split) draw(at spot, labels []int32) gmm.Draw {
	host, guest := s.recipe.Host, 1-s.recipe.Host
	return gmm.Draw{
		Host: labels[host], HostGain: s.terms.gains[host] * at.strengthOf(host),
		Guest: labels[guest], GuestGain: s.terms.gains[guest] * at.strengthOf(guest),
	}
}

// group returns the pair's group for a patch, or a negative number if it must be split by itself.
func (s *split) group(at spot, labels []int32) int {
	if s.terms.pair == nil || at.Holes.Within(at.at, s.Side) > 0 {
		return -1
	}
	return s.terms.pair.Group(s.draw(at, labels))
}

// splitGroup splits some patches of a strip that are of one group.
func (s *split) splitGroup(w *splitWorker, strip *strip, labels [][]int32, members []int) {
	if w.rows.Data == nil {
		w.rows = kernel.NewMat(groupChunk*len(s.axes), s.dim())
	}
	w.draws = w.draws[:0]
	each := func(do func(i, axis int, y, layers []float32)) {
		for m, i := range members {
			for n, axis := range s.axes {
				do(i, axis, w.rows.Row(m*len(s.axes)+n), s.layersOf(strip, i, n))
			}
		}
	}
	for _, i := range members {
		w.draws, strip.weights[i] = append(w.draws, s.draw(strip.spots[i], labels[i])), 1
	}
	each(func(i, axis int, y, layers []float32) {
		strip.spots[i].on(axis).y.Read(y, strip.spots[i].at, s.Side)
		s.takeOff(y, layers)
	})
	w.pairs.Split(s.terms.pair, w.draws, w.rows.Slice(0, len(members)*len(s.axes)))
	each(func(i, axis int, share, layers []float32) {
		both := kernel.View(layers, 2, s.dim())
		host, guest := both.Row(s.recipe.Host), both.Row(1-s.recipe.Host)
		if s.onTop {
			kernel.Axpy(guest, 1, share)
		} else {
			copy(guest, share)
		}
		strip.spots[i].on(axis).y.Read(host, strip.spots[i].at, s.Side)
		kernel.Axpy(host, -1, guest)
	})
}
