//go:build !noasm

package kernel

// Every arm64 processor has NEON. It covers the product, Axpy and Dot, and
// through them the loops of twin.go that are built on those.

func available() []level { return []level{levelNEON, levelGo} }

const neonLanes = 4

//go:noescape
func wideStripNEON(c, a, b *float32, rows, depth, cStride, bStride, aRow, aCol, add int)

//go:noescape
func narrowStripNEON(c, a, b *float32, rows, depth, cStride, bStride, aRow, aCol, add int)

//go:noescape
func axpyNEON(dst, x *float32, vectors int, alpha float32)

//go:noescape
func dotNEON(x, y *float32, vectors int, sums *[4 * neonLanes]float32)

func (l level) strip(whole *strip) {
	s := *whole
	for l == levelNEON && s.cols >= neonLanes {
		done := levels[l].stripVectors * neonLanes
		if s.cols >= done {
			wideStripNEON(ptr(s.c), ptr(s.a), ptr(s.b), s.rows, s.depth, s.cStride, s.bStride, s.aRow, s.aCol, s.add)
		} else {
			narrowStripNEON(ptr(s.c), ptr(s.a), ptr(s.b), s.rows, s.depth, s.cStride, s.bStride, s.aRow, s.aCol, s.add)
			done = neonLanes
		}
		s.c, s.b, s.cols = s.c[done:], s.b[done:], s.cols-done
	}
	if s.cols > 0 {
		stripGo(&s)
	}
}

func (l level) axpy(dst []float32, alpha float32, x []float32) {
	done := 0
	if l == levelNEON {
		axpyNEON(ptr(dst), ptr(x), len(x)/neonLanes, alpha)
		done = len(x) / neonLanes * neonLanes
	}
	axpyGo(dst[done:], alpha, x[done:])
}

func (l level) dot(x, y []float32) float32 {
	if l != levelNEON {
		return dotGo(x, y)
	}
	var sums [4 * neonLanes]float32
	dotNEON(ptr(x), ptr(y), len(x)/neonLanes, &sums)
	done := len(x) / neonLanes * neonLanes
	sum := dotGo(x[done:], y[done:])
	for _, part := range sums {
		sum += part
	}
	return sum
}
