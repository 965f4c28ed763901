package main

import (
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// submatrix needs cols >= lanes. It takes the chosen columns in runs that lie
// within one vector of the source, so that a run is one shuffle in each row.
func (g *isa) submatrix() {
	g.begin("submatrix", "func(dst, src *float32, index *int32, n, cols, dstStride, srcStride int)")
	index, dstStride, srcStride := g.arg("index"), g.stride("dstStride"), g.stride("srcStride")
	const shuffle, scratch = 0, 1
	column, runs := g.copyOf(imm(0)), g.newLabel("runs")
	g.place(runs)
	room := g.smaller(g.difference(g.arg("n"), column), imm(g.lanes))
	g.setTail(room)
	first := g.GP64()
	g.MOVLQSX(element(index, column), first)
	start := g.smaller(first, g.difference(g.arg("cols"), imm(g.lanes)))
	g.load(element(index, column), g.vec(shuffle), true)
	g.splat(start.As32(), scratch)
	g.VPSUBD(g.vec(scratch), g.vec(shuffle), g.vec(shuffle))
	g.splat(imm(g.lanes), scratch)
	length := g.greater(g.vec(scratch), g.vec(shuffle))
	g.NOTQ(length)
	g.TZCNTQ(length, length)

	from, to := g.addressOf(element(g.arg("src"), start)), g.addressOf(element(g.arg("dst"), column))
	g.ADDQ(g.smaller(length, room), column)
	// Lanes beyond the run get nonsense, which the next run overwrites.
	copyRows := func(partial bool) {
		next, count, row := g.copyOf(index), g.copyOf(column), g.GP64()
		g.countDown(count, 1, func() {
			g.MOVLQSX(at(next), row)
			g.IMULQ(srcStride, row)
			g.VPERMPS(op.Mem{Base: from, Index: row, Scale: 1}, g.vec(shuffle), g.vec(scratch))
			g.store(g.vec(scratch), at(to), partial)
			g.ADDQ(imm(floatSize), next)
			g.ADDQ(dstStride, to)
		})
	}
	g.either(room, g.lanes, func() { copyRows(false) }, func() { copyRows(true) })
	g.CMPQ(column, g.arg("n"))
	g.JL(runs)
	g.end()
}

// transpose needs rows to be a multiple of bandRows.
func (g *isa) transpose() {
	g.begin("transpose", "func(dst, src *float32, rows, cols, dstStride, srcStride int)")
	dst, src, dstStride, srcStride := g.arg("dst"), g.arg("src"), g.stride("dstStride"), g.stride("srcStride")
	g.countDown(g.arg("rows"), bandRows, func() {
		g.transposeBand(dst, dstStride, src, srcStride, g.arg("cols"))
		g.ADDQ(imm(bandRows*floatSize), dst)
		g.LEAQ(op.Mem{Base: src, Index: srcStride, Scale: bandRows}, src)
	})
	g.end()
}

// transposeBand transposes bandRows rows, and uses up cols.
func (g *isa) transposeBand(dst, dstStride, src, srcStride, cols reg.Register) {
	from, to := g.rowsFrom(src, srcStride, bandRows), g.copyOf(dst)
	g.countDown(cols, bandRows, func() {
		for r := range bandRows {
			g.VMOVUPS(from.row(r), xmm(r))
		}
		// Interleaving rows r and r+2, twice over, transposes a 4x4 block.
		for _, round := range [][2]int{{0, bandRows}, {bandRows, 0}} {
			in, out := round[0], round[1]
			for r := range 2 {
				g.VUNPCKLPS(xmm(in+r+2), xmm(in+r), xmm(out+2*r))
				g.VUNPCKHPS(xmm(in+r+2), xmm(in+r), xmm(out+2*r+1))
			}
		}
		for r := range bandRows {
			g.VMOVUPS(xmm(r), at(to))
			g.ADDQ(dstStride, to)
		}
		g.advance(from, imm(bandRows*floatSize))
	})
	g.countDown(cols, 1, func() {
		for r := range bandRows {
			g.moveFloat(from.row(r), at(to).Offset(r*floatSize))
		}
		g.ADDQ(dstStride, to)
		g.advance(from, imm(floatSize))
	})
}

func (g *isa) moveFloat(from, to op.Mem) {
	bits := g.GP32()
	g.MOVL(from, bits)
	g.MOVL(bits, to)
}
