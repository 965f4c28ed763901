package main

import (
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// cutArgs are the arguments that describe a kernel.Cut and the shape it works on.
const cutArgs = "weights *float32, scale float32, magnitude uint32, rows, cols int"

// cut holds a soft threshold in vectors 12 to 14.
type cut struct {
	*isa
	weights                reg.Register
	scale, magnitude, none reg.Register
}

func (g *isa) loadCut() cut {
	c := cut{g, g.arg("weights"), g.scalar("scale", 12), g.scalar("magnitude", 13), g.vec(14)}
	g.zero(c.none)
	return c
}

// excess sets e to the size that v keeps after the cut.
func (c cut) excess(v, weights, e reg.Register) {
	c.VANDPS(c.magnitude, v, e)
	c.VFNMADD231PS(c.scale, weights, e)
	c.VMAXPS(c.none, e, e)
}

func (g *isa) shrink() {
	g.begin("shrink", "func(z, t, gains, norms *float32, zStride, tStride int, keep, take float32, "+cutArgs+")")
	restore := g.flushDenormals()
	z, t, gains, norms, cut := g.arg("z"), g.arg("t"), g.arg("gains"), g.arg("norms"), g.loadCut()
	const sum, other = 0, 1
	e, sign, gain, keep, take := g.vec(4), g.vec(5), g.vec(6), g.scalar("keep", 7), g.scalar("take", 8)
	g.countDown(g.arg("rows"), 1, func() {
		g.VBROADCASTSS(at(gains), gain)
		g.zero(g.vec(sum))
		g.zero(g.vec(other))
		g.sweep(g.arg("cols"), 2, func(c cursor) {
			c.prefetch(t)
			v, w := c.get(t, 2), c.get(cut.weights, 3)
			cut.excess(v, w, e)
			g.VMULPS(gain, e, e)
			g.VFMADD231PS(w, e, g.vec(c.slot))
			g.VANDNPS(v, cut.magnitude, sign)
			g.VORPS(sign, e, e)
			g.VADDPS(cut.none, e, e) // no negative zeros
			c.put(e, z)
			g.VMULPS(keep, v, v)
			g.VFMADD231PS(take, e, v)
			c.put(v, t)
		})
		g.VADDPS(g.vec(other), g.vec(sum), g.vec(sum))
		g.emit(g.VADDPS, sum, other, norms)
		g.ADDQ(imm(floatSize), gains)
		g.ADDQ(g.stride("zStride"), z)
		g.ADDQ(g.stride("tStride"), t)
	})
	restore()
	g.end()
}

func (g *isa) step() {
	g.begin("step", "func(t, c, squares *float32, tStride, cStride int, step float32, "+cutArgs+")")
	restore := g.flushDenormals()
	t, from, squares, cut := g.arg("t"), g.arg("c"), g.arg("squares"), g.loadCut()
	const sum, other = 0, 1
	e, step := g.vec(5), g.scalar("step", 6)
	g.countDown(g.arg("rows"), 1, func() {
		g.zero(g.vec(sum))
		g.zero(g.vec(other))
		g.sweep(g.arg("cols"), 2, func(c cursor) {
			v := c.get(t, 2)
			g.VFMADD231PS(step, c.get(from, 3), v)
			c.put(v, t)
			cut.excess(v, c.get(cut.weights, 4), e)
			g.VFMADD231PS(e, e, g.vec(c.slot))
		})
		g.VADDPS(g.vec(other), g.vec(sum), g.vec(sum))
		g.emit(g.VADDPS, sum, other, squares)
		g.ADDQ(g.stride("tStride"), t)
		g.ADDQ(g.stride("cStride"), from)
	})
	restore()
	g.end()
}

// overshoot writes the five fields of a kernel.Excess for each row.
func (g *isa) overshoot() {
	g.begin("overshoot", "func(dst, c, inverses *float32, cStride int, "+cutArgs+")")
	restore := g.flushDenormals()
	dst, from, inverses, cut := g.arg("dst"), g.arg("c"), g.arg("inverses"), g.loadCut()
	const ee, ew, ww, cc, peak, spare = 0, 1, 2, 3, 4, 5
	e := g.vec(8)
	g.countDown(g.arg("rows"), 1, func() {
		for field := range spare {
			g.zero(g.vec(field))
		}
		g.sweep(g.arg("cols"), 1, func(c cursor) {
			v, w := c.get(from, 6), c.get(cut.weights, 7)
			g.VFMADD231PS(v, v, g.vec(cc))
			cut.excess(v, w, e)
			g.VANDPS(cut.magnitude, v, v)
			g.VMULPS(c.get(inverses, spare), v, v)
			g.VMAXPS(v, g.vec(peak), g.vec(peak))
			g.VMULPS(cut.scale, w, w)
			g.keepWhere(e, cut.none, w)
			g.VFMADD231PS(e, e, g.vec(ee))
			g.VFMADD231PS(e, w, g.vec(ew))
			g.VFMADD231PS(w, w, g.vec(ww))
		})
		for field := range peak {
			g.emit(g.VADDPS, field, spare, dst)
		}
		g.emit(g.VMAXPS, peak, spare, dst)
		g.ADDQ(g.stride("cStride"), from)
	})
	restore()
	g.end()
}

// keepWhere clears the lanes of v in which a equals b. It may spoil vector 11.
func (g *isa) keepWhere(a, b, v reg.Register) {
	if g.avx512() {
		g.VCMPPS(notEqual, a, b, reg.K2)
		g.VMOVAPS_Z(v, reg.K2, v)
		return
	}
	g.VCMPPS(notEqual, a, b, g.vec(11))
	g.VANDPS(g.vec(11), v, v)
}

const notEqual = op.U8(4)
