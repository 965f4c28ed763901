package main

import (
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// These match the kernel package's constants.
const (
	sparseDepth   = 256
	sparseVectors = 9
)

// sparse lists the nonzeros of each row of A, then adds those rows of B to C.
// Byte i of places[bits] is the place of the i-th set bit.
func (g *isa) sparse() {
	g.begin("sparse", "func(c, a, b *float32, places *[256]uint64, rows, cols, depth, cStride, aStride, bStride int)")
	g.widest = sparseVectors
	list := g.addressOf(g.AllocLocal(sparseDepth + 16))
	c, a, b, bStride := g.arg("c"), g.arg("a"), g.arg("b"), g.stride("bStride")
	g.countDown(g.arg("rows"), 1, func() {
		count := g.listNonzeros(list, a)
		g.byWidth(g.arg("cols"), sparseVectors, func(t tile) {
			t.rows = 1
			next, k, factor, last := g.copyOf(list), g.GP64(), g.vec(t.spare(0)), g.vec(t.spare(1))
			t.read(c, bStride)
			g.countDown(count, 1, func() {
				g.MOVBQZX(at(next), k)
				g.INCQ(next)
				g.VBROADCASTSS(element(a, k), factor)
				g.IMULQ(bStride, k)
				g.ADDQ(b, k)
				for v := range t.vectors {
					var term op.Op = at(k).Offset(g.bytes(v))
					if t.cut(v) {
						g.load(term.(op.Mem), last, true)
						term = last
					}
					g.VFMADD231PS(term, factor, t.sum(0, v))
				}
			})
			t.write(c, bStride)
		})
		g.ADDQ(g.stride("cStride"), c)
		g.ADDQ(g.stride("aStride"), a)
	})
	g.end()
}

// listNonzeros writes the places of a row's nonzeros to list as bytes, eight
// columns at a time without a branch, and returns how many there are.
func (g *isa) listNonzeros(list, row reg.Register) reg.Register {
	const eightInEachByte = op.U64(0x0808080808080808)
	count, base, stride, places := g.copyOf(imm(0)), g.copyOf(imm(0)), g.copyOf(eightInEachByte), g.arg("places")
	g.zero(g.vec(0))
	g.sweep(g.arg("depth"), 1, func(c cursor) {
		v := c.get(row, 1)
		for half := range g.lanes / 8 {
			if half > 0 {
				g.VEXTRACTF32X8(op.U8(1), v, ymm(1))
			}
			bits := g.GP64()
			g.VCMPPS(notEqual, ymm(0), ymm(1), ymm(2))
			g.VMOVMSKPS(ymm(2), bits.As32())
			found := g.copyOf(op.Mem{Base: places, Index: bits, Scale: 8})
			g.ADDQ(base, found)
			g.MOVQ(found, op.Mem{Base: list, Index: count, Scale: 1})
			g.POPCNTQ(bits, bits)
			g.ADDQ(bits, count)
			g.ADDQ(stride, base)
		}
	})
	return count
}
