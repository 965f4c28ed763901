package main

import (
	"github.com/mmcloughlin/avo/gotypes"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// chains independent sums hide the latency of a multiply-add.
const chains = 4

// cursor is one step of a sweep.
type cursor struct {
	*isa
	offset  reg.Register
	slot    int // which of the vectors of an unrolled step
	partial bool
}

// get loads this step's part of an array into vector i.
func (c cursor) get(array reg.Register, i int) reg.Register {
	c.load(element(array, c.offset).Offset(c.bytes(c.slot)), c.vec(i), c.partial)
	return c.vec(i)
}

// prefetch asks for a part of an array far enough ahead to hide main memory's
// latency, which the processor's own prefetching does not.
func (c cursor) prefetch(array reg.Register) {
	const distance, cacheLine = 4096, 64
	if c.bytes(c.slot)%cacheLine == 0 {
		c.PREFETCHT0(element(array, c.offset).Offset(c.bytes(c.slot) + distance))
	}
}

func (c cursor) put(v, array reg.Register) {
	c.store(v, element(array, c.offset).Offset(c.bytes(c.slot)), c.partial)
}

// sweep runs body over n floats, unroll vectors at a time, and uses up n.
func (g *isa) sweep(n reg.Register, unroll int, body func(cursor)) {
	offset := g.copyOf(imm(0))
	whole := func(vectors int) {
		g.countDown(n, vectors*g.lanes, func() {
			for slot := range vectors {
				body(cursor{g, offset, slot, false})
			}
			g.ADDQ(imm(vectors*g.lanes), offset)
		})
	}
	whole(unroll)
	if unroll > 1 {
		whole(1)
	}
	g.when(n, imm(1), func() {
		g.setTail(n)
		body(cursor{g, offset, 0, true})
	})
}

func (g *isa) axpy() {
	g.begin("axpy", "func(dst, x *float32, n int, alpha float32)")
	dst, x, alpha := g.arg("dst"), g.arg("x"), g.scalar("alpha", 2)
	g.sweep(g.arg("n"), chains, func(c cursor) {
		g.VFMADD231PS(c.get(x, 1), alpha, c.get(dst, 0))
		c.put(g.vec(0), dst)
	})
	g.end()
}

func (g *isa) combine() {
	g.begin("combine", "func(dst, x, y *float32, n int, alpha, beta float32)")
	dst, x, y, alpha, beta := g.arg("dst"), g.arg("x"), g.arg("y"), g.scalar("alpha", 2), g.scalar("beta", 3)
	g.sweep(g.arg("n"), chains, func(c cursor) {
		g.VMULPS(c.get(x, 0), alpha, g.vec(0))
		g.VFMADD231PS(c.get(y, 1), beta, g.vec(0))
		c.put(g.vec(0), dst)
	})
	g.end()
}

// scalar sets every lane of vector i to a float argument.
func (g *isa) scalar(name string, i int) reg.Register {
	g.VBROADCASTSS(address(g.Param(name)), g.vec(i))
	return g.vec(i)
}

func address(c gotypes.Component) op.Mem {
	arg, err := c.Resolve()
	if err != nil {
		panic(err)
	}
	return arg.Addr
}

func (g *isa) addProduct() {
	g.begin("addProduct", "func(dst, x, y *float32, n int)")
	dst, x, y := g.arg("dst"), g.arg("x"), g.arg("y")
	g.sweep(g.arg("n"), chains, func(c cursor) {
		g.VFMADD231PS(c.get(x, 1), c.get(y, 2), c.get(dst, 0))
		c.put(g.vec(0), dst)
	})
	g.end()
}

// rectify picks each slope by its bits: the sign, spread over the lane, masks those in which the leak differs from 1.
func (g *isa) rectify() {
	g.begin("rectify", "func(values, signs *float32, n int, leak float32)")
	values, signs, flip := g.arg("values"), g.arg("signs"), g.scalar("leak", 2)
	g.splat(one, 3)
	g.VXORPS(g.vec(3), flip, flip)
	g.sweep(g.arg("n"), chains, func(c cursor) {
		slope := c.get(signs, 1)
		g.VPSRAD(op.U8(31), slope, slope)
		g.VANDPS(flip, slope, slope)
		g.VXORPS(g.vec(3), slope, slope)
		g.VMULPS(c.get(values, 0), slope, slope)
		c.put(slope, values)
	})
	g.end()
}

func (g *isa) dot() {
	g.begin("dot", "func(x, y *float32, n int) float32")
	x, y := g.arg("x"), g.arg("y")
	for i := range chains {
		g.zero(g.vec(i))
	}
	g.sweep(g.arg("n"), chains, func(c cursor) {
		g.VFMADD231PS(c.get(x, chains), c.get(y, chains+1), g.vec(c.slot))
	})
	for i := 1; i < chains; i++ {
		g.VADDPS(g.vec(i), g.vec(0), g.vec(0))
	}
	g.fold(g.VADDPS, 0, 1)
	g.VMOVSS(xmm(0), address(g.ReturnIndex(0)))
	g.end()
}

// emit folds vector i, stores the result at dst, and moves dst past it.
func (g *isa) emit(combine func(...op.Op), i, spare int, dst reg.Register) {
	g.fold(combine, i, spare)
	g.VMOVSS(xmm(i), at(dst))
	g.ADDQ(imm(floatSize), dst)
}

// sumSquares keeps one sum a part; the processor overlaps the parts.
func (g *isa) sumSquares() {
	g.begin("sumSquares", "func(dst, x *float32, parts, width int)")
	dst, x, width := g.arg("dst"), g.arg("x"), g.arg("width")
	g.countDown(g.arg("parts"), 1, func() {
		g.zero(g.vec(0))
		g.sweep(g.copyOf(width), 1, func(c cursor) {
			v := c.get(x, 1)
			g.VFMADD231PS(v, v, g.vec(0))
		})
		g.emit(g.VADDPS, 0, 1, dst)
		g.LEAQ(element(x, width), x)
	})
	g.end()
}
