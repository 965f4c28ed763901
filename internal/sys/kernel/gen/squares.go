package main

import (
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const squaresArguments = "rows, image *float32, corners *int32, count, side, rowStride, imageStride int"

// eachLine runs body on every line of every square, with the line's place in
// the image and in the square's row of the matrix. Lines of eight pixels, the
// usual case, are moved whole.
func (g *isa) eachLine(whole func(line, row op.Mem), general func(c cursor, line, row reg.Register)) {
	const usual = 8
	rows, image, corners, count, side := g.arg("rows"), g.arg("image"), g.arg("corners"), g.arg("count"), g.arg("side")
	rowStride, imageStride := g.stride("rowStride"), g.stride("imageStride")
	g.countDown(count, 1, func() {
		line, other, done := g.GP64(), g.newLabel("other"), g.newLabel("done")
		g.MOVLQSX(at(corners), line)
		g.LEAQ(element(image, line), line)
		g.CMPQ(side, imm(usual))
		g.JNE(other)
		for y := range usual {
			whole(at(line), at(rows).Offset(y*usual*floatSize))
			g.ADDQ(imageStride, line)
		}
		g.JMP(done)
		g.place(other)
		row := g.copyOf(rows)
		g.countDown(g.copyOf(side), 1, func() {
			g.sweep(g.copyOf(side), 1, func(c cursor) { general(c, line, row) })
			g.ADDQ(imageStride, line)
			g.LEAQ(element(row, side), row)
		})
		g.place(done)
		g.ADDQ(imm(floatSize), corners)
		g.ADDQ(rowStride, rows)
	})
	g.end()
}

func (g *isa) gather() {
	g.begin("gather", "func("+squaresArguments+")")
	g.eachLine(func(line, row op.Mem) {
		g.VMOVUPS(line, ymm(0))
		g.VMOVUPS(ymm(0), row)
	}, func(c cursor, line, row reg.Register) { c.put(c.get(line, 0), row) })
}

func (g *isa) scatter() {
	g.begin("scatter", "func("+squaresArguments+", weight float32)")
	weight := g.scalar("weight", 2)
	g.eachLine(func(line, row op.Mem) {
		g.VMOVUPS(line, ymm(0))
		g.VFMADD231PS(row, ymm(2), ymm(0))
		g.VMOVUPS(ymm(0), line)
	}, func(c cursor, line, row reg.Register) {
		g.VFMADD231PS(c.get(row, 1), weight, c.get(line, 0))
		c.put(g.vec(0), line)
	})
}
