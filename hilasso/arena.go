package hilasso

import (
	"sync"

	"chilasso/internal/sys/kernel"
)

// An arena cuts a problem's matrices from one slab, and is then kept for the next
// problem. Fresh memory in small pieces can cost more than the arithmetic done on it.
type arena struct {
	slab []float32
	used int
}

var arenas = sync.Pool{New: func() any { return new(arena) }}

// newArena returns one with room for about so many floats. Release it when its matrices are no longer needed.
func newArena(room int) *arena {
	a := arenas.Get().(*arena)
	if a.used = 0; len(a.slab) < room {
		a.slab = kernel.NewMat(1, room).Data
	}
	return a
}

func (a *arena) release() { arenas.Put(a) }

// mat returns a matrix of zeros that starts on a cache line.
func (a *arena) mat(rows, cols int) kernel.Mat {
	const line = 16
	if a.used+rows*cols > len(a.slab) {
		return kernel.NewMat(rows, cols)
	}
	m := kernel.View(a.slab[a.used:], rows, cols)
	a.used += (rows*cols + line - 1) / line * line
	// Fresh memory too: a page that is read before it is written faults twice.
	clear(m.Data)
	return m
}
