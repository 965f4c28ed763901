package main

import op "github.com/mmcloughlin/avo/operand"

// distances keeps the sums for a few vectors of places in registers while the
// template's points pass by.
func (g *isa) distances() {
	g.begin("distances", "func(dst, src *float32, n int, offsets *int32, values *float32, points int)")
	const most = 6 // vectors of sums
	value, difference := g.vec(most), g.vec(most+1)
	dst, src, n := g.arg("dst"), g.arg("src"), g.arg("n")
	run := func(vectors int, partial bool) {
		t := tile{g, 1, vectors, partial}
		t.each(func(r, v int) { g.zero(t.sum(r, v)) })
		offsets, values, offset := g.arg("offsets"), g.arg("values"), g.GP64()
		g.countDown(g.arg("points"), 1, func() {
			g.MOVLQSX(at(offsets), offset)
			g.VBROADCASTSS(at(values), value)
			t.each(func(r, v int) {
				var from op.Op = element(src, offset).Offset(g.bytes(v))
				if t.cut(v) {
					g.load(from.(op.Mem), difference, true)
					from = difference
				}
				g.VSUBPS(from, value, difference)
				g.VFMADD231PS(difference, difference, t.sum(r, v))
			})
			g.ADDQ(imm(floatSize), offsets)
			g.ADDQ(imm(floatSize), values)
		})
		t.write(dst, nil)
	}
	g.countDown(n, most*g.lanes, func() {
		run(most, false)
		g.ADDQ(imm(g.bytes(most)), dst)
		g.ADDQ(imm(g.bytes(most)), src)
	})
	done := g.newLabel("done")
	for v := most; v > 0; v-- {
		g.when(n, imm((v-1)*g.lanes+1), func() {
			g.setTail(g.difference(n, imm((v-1)*g.lanes)))
			run(v, true)
			g.JMP(done)
		})
	}
	g.place(done)
	g.end()
}
