package main

import (
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// tileRows rows by the widest tile's vectors use three quarters of the
// registers as sums; the rest hold the factors.
const tileRows = 6

// rows addresses up to six rows of a matrix from two registers.
type rows struct {
	bases  []reg.Register // of rows 0 and 3
	stride reg.Register   // nil for rows that are one float apart, with one base
}

func (g *isa) rowsFrom(first op.Op, stride reg.Register, count int) rows {
	m := rows{[]reg.Register{g.copyOf(first)}, stride}
	if count > 3 {
		fourth := g.addressOf(m.row(2))
		g.ADDQ(stride, fourth)
		m.bases = append(m.bases, fourth)
	}
	return m
}

func (m rows) row(r int) op.Mem {
	if m.stride == nil {
		return at(m.bases[0]).Offset(r * floatSize)
	}
	if r%3 == 0 {
		return at(m.bases[r/3])
	}
	return op.Mem{Base: m.bases[r/3], Index: m.stride, Scale: uint8(r % 3)}
}

func (g *isa) advance(m rows, bytes op.Op) {
	for _, base := range m.bases {
		g.ADDQ(bytes, base)
	}
}

// tile is a block of a matrix held in the first registers.
type tile struct {
	*isa
	rows, vectors int
	partial       bool // the last vector of each row ends at the tail
}

func (t tile) sum(r, v int) reg.Register { return t.vec(r*t.vectors + v) }
func (t tile) spare(i int) int           { return t.rows*t.vectors + i }
func (t tile) cut(v int) bool            { return t.partial && v == t.vectors-1 }

func (t tile) each(do func(r, v int)) {
	for r := range t.rows {
		for v := range t.vectors {
			do(r, v)
		}
	}
}

func (t tile) read(first op.Op, stride reg.Register) {
	m := t.rowsFrom(first, stride, t.rows)
	t.each(func(r, v int) { t.load(m.row(r).Offset(t.bytes(v)), t.sum(r, v), t.cut(v)) })
}

func (t tile) write(first op.Op, stride reg.Register) {
	m := t.rowsFrom(first, stride, t.rows)
	t.each(func(r, v int) { t.store(t.sum(r, v), m.row(r).Offset(t.bytes(v)), t.cut(v)) })
}

// accumulate adds A B to the tile, or subtracts it, as fma does. It uses up a,
// b and depth. The terms of an element are always taken in the same order, so
// the shape of the tile does not change the result.
func (t tile) accumulate(fma func(...op.Op), a rows, aStep op.Op, b, bStride, depth reg.Register) {
	factor := t.vec(t.spare(t.vectors))
	t.countDown(depth, 1, func() {
		for v := range t.vectors {
			t.load(at(b).Offset(t.bytes(v)), t.vec(t.spare(v)), t.cut(v))
		}
		t.each(func(r, v int) {
			if v == 0 {
				t.VBROADCASTSS(a.row(r), factor)
			}
			fma(t.vec(t.spare(v)), factor, t.sum(r, v))
		})
		t.advance(a, aStep)
		t.ADDQ(bStride, b)
	})
}

// byWidth runs body on the narrowest tile that covers cols columns, or on the
// widest. Tiles of fewer than leastWhole vectors are always partial, which
// saves code where speed matters less.
func (g *isa) byWidth(cols reg.Register, leastWhole int, body func(t tile)) {
	done := g.newLabel("done")
	for v := g.widest; v > 0; v-- {
		if v >= leastWhole {
			g.when(cols, imm(v*g.lanes), func() {
				body(tile{isa: g, vectors: v})
				g.JMP(done)
			})
		}
		g.when(cols, imm((v-1)*g.lanes+1), func() {
			g.setTail(g.difference(cols, imm((v-1)*g.lanes)))
			body(tile{isa: g, vectors: v, partial: true})
			g.JMP(done)
		})
	}
	g.place(done)
}

// strip computes C = A B, or C += A B if add is 1, for at most the widest
// tile's columns. A[i][k] is a[i*aRow+k*aCol].
func (g *isa) strip() {
	g.begin("strip", "func(c, a, b *float32, rows, cols, depth, cStride, bStride, aRow, aCol, add int)")
	restore := g.flushDenormals()
	c, a, count := g.arg("c"), g.arg("a"), g.arg("rows")
	cStride, bStride, aRow, aCol := g.stride("cStride"), g.stride("bStride"), g.stride("aRow"), g.stride("aCol")
	g.byWidth(g.arg("cols"), g.widest-1, func(t tile) {
		g.inGroups(count, tileRows, func(rows int) {
			t.rows = rows
			g.either(g.arg("add"), 1,
				func() { t.read(c, cStride) },
				func() { t.each(func(r, v int) { g.zero(t.sum(r, v)) }) })
			t.accumulate(g.VFMADD231PS, g.rowsFrom(a, aRow, rows), aCol, g.arg("b"), bStride, g.arg("depth"))
			t.write(c, cStride)
			if rows == tileRows {
				g.ADDQ(g.product(imm(rows), cStride), c)
				g.ADDQ(g.product(imm(rows), aRow), a)
			}
		})
	})
	restore()
	g.end()
}
