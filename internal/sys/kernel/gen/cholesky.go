package main

import (
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// bandRows rows of the factor are finished at a time: their diagonal block is
// as wide as the narrowest vector.
const bandRows = 4

// factorization is the state of cholesky.
type factorization struct {
	*isa
	stride reg.Register
	above  reg.Register // the number of finished rows
	top    reg.Register // row 0, at the band's first column
	corner reg.Register // the band's first diagonal element
	ratios op.Mem       // [r][s]: how much of the band's row r to take from its row s
	scales op.Mem       // [r]: one over the root of row r's pivot
	fail   op.LabelRef
}

// cholesky works down the matrix in bands of rows. Each tile of a band loses the
// product of the finished rows above it, and is then eliminated in registers.
func (g *isa) cholesky() {
	g.begin("cholesky", "func(a *float32, n, stride int) bool")
	restore := g.flushDenormals()
	f := factorization{
		isa: g, stride: g.stride("stride"), above: g.copyOf(imm(0)), top: g.arg("a"), corner: g.arg("a"),
		ratios: g.AllocLocal(bandRows * bandRows * floatSize), scales: g.AllocLocal(bandRows * floatSize),
		fail: g.newLabel("fail"),
	}
	left := g.arg("n")
	g.inGroups(left, bandRows, func(rows int) {
		if rows == bandRows {
			f.band(left)
			return
		}
		g.setTail(left)
		f.finish(tile{g, rows, 1, true}, g.copyOf(imm(0)), true)
		f.mirrorCorner(rows)
	})
	leave := func(ok op.U8) {
		result := g.GP8()
		g.MOVB(ok, result)
		g.Store(result, g.ReturnIndex(0))
		restore()
		g.end()
	}
	leave(1)
	g.place(f.fail)
	leave(0)
}

// band finishes a full band that is cols wide, and moves on to the next.
func (f factorization) band(cols reg.Register) {
	column := f.copyOf(imm(0))
	next := func(first bool) {
		f.byWidth(f.difference(cols, column), f.widest, func(t tile) {
			t.rows = bandRows
			f.finish(t, column, first)
		})
		f.ADDQ(imm(f.widest*f.lanes), column)
	}
	next(true)
	more := f.newLabel("more")
	f.place(more)
	f.when(f.difference(cols, column), imm(1), func() {
		next(false)
		f.JMP(more)
	})

	f.mirrorCorner(bandRows)
	below := f.addressOf(op.Mem{Base: f.corner, Index: f.stride, Scale: bandRows})
	f.ADDQ(imm(bandRows*floatSize), f.corner)
	f.transposeBand(f.copyOf(below), f.stride, f.corner, f.stride, f.difference(cols, imm(bandRows)))
	f.LEAQ(at(below).Offset(bandRows*floatSize), f.corner)
	f.ADDQ(imm(bandRows*floatSize), f.top)
	f.ADDQ(imm(bandRows), f.above)
}

// finish turns one tile of the band into the factor. The first tile holds the
// diagonal, and so decides the ratios and scales.
func (f factorization) finish(t tile, column reg.Register, first bool) {
	here := f.addressOf(element(f.corner, column))
	t.read(here, f.stride)
	t.accumulate(f.VFNMADD231PS, rows{bases: []reg.Register{f.copyOf(f.top)}}, f.stride,
		f.addressOf(element(f.top, column)), f.stride, f.copyOf(f.above))
	factor := f.vec(t.spare(0))
	for r := range t.rows {
		ratios, scale := f.ratios.Offset(r*bandRows*floatSize), f.scales.Offset(r*floatSize)
		if first {
			f.pivot(t, r, ratios, scale)
		}
		for s := r + 1; s < t.rows; s++ {
			f.VBROADCASTSS(ratios.Offset(s*floatSize), factor)
			for v := range t.vectors {
				f.VFNMADD231PS(t.sum(r, v), factor, t.sum(s, v))
			}
		}
		f.VBROADCASTSS(scale, factor)
		for v := range t.vectors {
			f.VMULPS(factor, t.sum(r, v), t.sum(r, v))
		}
	}
	t.write(here, f.stride)
}

// pivot stores the ratios and the scale of row r, or fails. The ratios do not
// wait for the square root, which shortens the chain from row to row.
func (f factorization) pivot(t tile, r int, ratios, scale op.Mem) {
	const everyLane = 0x55 // times r: the shuffle that repeats lane r
	row, pivot, x := xmm(r*t.vectors), xmm(t.spare(0)), xmm(t.spare(1))
	f.VPERMILPS(op.U8(r*everyLane), row, pivot)
	f.VDIVPS(pivot, row, x)
	f.VMOVUPS(x, ratios)
	f.VSQRTSS(pivot, pivot, x)
	f.VDIVSS(pivot, x, x)
	f.VMOVSS(x, scale)
	// A pivot that is zero, negative, infinite or NaN has given NaN.
	f.VUCOMISS(x, x)
	f.JP(f.fail)
}

func (f factorization) mirrorCorner(size int) {
	m := f.rowsFrom(f.corner, f.stride, size)
	for r := range size {
		for s := range r {
			f.moveFloat(m.row(s).Offset(r*floatSize), m.row(r).Offset(s*floatSize))
		}
	}
}

func (g *isa) solveLower() { g.solve("solveLower", true) }
func (g *isa) solveUpper() { g.solve("solveUpper", false) }

// solve substitutes forward through the upper triangle of u, or backward through
// the lower, for a few rows of x and one vector of columns at a time.
func (g *isa) solve(name string, forward bool) {
	g.begin(name, "func(u, x *float32, n, rows, uStride, xStride int)")
	restore := g.flushDenormals()
	x, uStride, xStride := g.arg("x"), g.stride("uStride"), g.stride("xStride")
	count := g.AllocLocal(8)
	g.MOVQ(g.arg("rows"), count)
	g.inGroups(count, tileRows, func(rows int) {
		t, solved := tile{g, rows, 1, true}, g.copyOf(imm(0))
		loop := g.newLabel("columns")
		g.place(loop)
		width := g.smaller(g.difference(g.arg("n"), solved), imm(g.lanes))
		g.setTail(width)
		column, firstSolved := g.copyOf(solved), g.copyOf(imm(0))
		if !forward {
			firstSolved = g.difference(g.arg("n"), solved)
			column = g.difference(firstSolved, width)
		}
		u := func(row reg.Register) reg.Register {
			p := g.addressOf(element(g.arg("u"), column))
			g.ADDQ(g.product(row, uStride), p)
			return p
		}
		t.read(g.addressOf(element(x, column)), xStride)
		t.accumulate(g.VFNMADD231PS, g.rowsFrom(g.addressOf(element(x, firstSolved)), xStride, rows), imm(floatSize),
			u(firstSolved), uStride, g.copyOf(solved))
		g.ADDQ(width, solved)
		t.substitute(u(column), uStride, width, forward)
		t.write(g.addressOf(element(x, column)), xStride)
		g.CMPQ(solved, g.arg("n"))
		g.JL(loop)
		g.ADDQ(g.product(imm(rows), xStride), x)
	})
	restore()
	g.end()
}

// substitute solves with the diagonal block at u, lane by lane, and uses up u
// and width. A lane is divided by its diagonal element only at the end.
func (t tile) substitute(u, stride, width reg.Register, forward bool) {
	row, keep, only, diagonal, picked := t.vec(t.spare(0)), t.vec(t.spare(1)), t.vec(t.spare(2)), t.vec(t.spare(3)), t.vec(t.spare(4))
	index, inverse, ones := t.spare(5), t.spare(6), t.spare(7)
	lane, move := t.copyOf(imm(0)), t.ADDQ
	if !forward {
		lane, move = t.difference(width, imm(1)), t.SUBQ
		t.ADDQ(t.product(lane, stride), u)
	}
	t.splat(one, ones)
	t.zero(diagonal)
	t.countDown(width, 1, func() {
		before := t.firstLanes(lane)
		t.load(at(u), row, true)
		t.VMOVUPS(before.Offset(-floatSize), keep)
		t.VXORPS(before, keep, only)
		t.VANDPS(row, only, only)
		t.VORPS(only, diagonal, diagonal)
		if forward {
			t.VANDNPS(row, keep, row)
		} else {
			t.VANDPS(before, row, row)
		}
		t.VDIVSS(element(u, lane), xmm(ones), xmm(inverse))
		t.VBROADCASTSS(xmm(inverse), t.vec(inverse))
		t.VMULPS(t.vec(inverse), row, row)
		t.splat(lane.As32(), index)
		for r := range t.rows {
			t.VPERMPS(t.sum(r, 0), t.vec(index), picked)
			t.VFNMADD231PS(row, picked, t.sum(r, 0))
		}
		move(imm(1), lane)
		move(stride, u)
	})
	t.VDIVPS(diagonal, t.vec(ones), diagonal)
	for r := range t.rows {
		t.VMULPS(diagonal, t.sum(r, 0), t.sum(r, 0))
	}
}
