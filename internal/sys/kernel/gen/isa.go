package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	floatSize = 4
	maxLanes  = 16
)

// isa emits instructions for one instruction set, and hides how the two differ:
// in width, in the number of registers, and in how part of a vector is moved.
//
// Vector registers are numbered by hand, as avo would hand out the upper
// sixteen to AVX2 too. Number 15 is AVX2's tail mask.
type isa struct {
	*build.Context
	name   string
	lanes  int    // floats in a vector
	widest int    // vectors across the widest tile
	masks  op.Mem // see maskTable
	labels int
}

func (g *isa) avx512() bool { return g.lanes == maxLanes }

// bytes returns the size of n vectors.
func (g *isa) bytes(n int) int { return n * g.lanes * floatSize }

func (g *isa) vec(i int) reg.Register {
	if g.avx512() {
		return reg.Vector.Lookup(reg.Index(i), reg.S512)
	}
	return ymm(i)
}

func ymm(i int) reg.Register { return reg.Vector.Lookup(reg.Index(i), reg.S256) }
func xmm(i int) reg.Register { return reg.Vector.Lookup(reg.Index(i), reg.S128) }

func imm(n int) op.Op { return op.I32(n) }

func at(base reg.Register) op.Mem { return op.Mem{Base: base} }

// element addresses base[index] in an array of floats.
func element(base, index reg.Register) op.Mem {
	return op.Mem{Base: base, Index: index, Scale: floatSize}
}

// maskTable declares maxLanes words of ones followed by as many of zeros, and
// returns the address where they meet. A vector loaded n words before that has
// its first n lanes set.
func maskTable(ctx *build.Context) op.Mem {
	table := ctx.StaticGlobal("masks")
	ctx.DataAttributes(attr.RODATA | attr.NOPTR)
	for i := range maxLanes {
		ctx.AppendDatum(op.I64(i/(maxLanes/2) - 1))
	}
	return table.Offset(maxLanes * floatSize)
}

// begin starts a function, named for the instruction set.
func (g *isa) begin(name, signature string) {
	g.Function(name + g.name)
	g.Attributes(attr.NOSPLIT)
	g.Pragma("noescape")
	g.SignatureExpr(signature)
}

func (g *isa) end() {
	g.VZEROUPPER()
	g.RET()
}

// flushDenormals makes the processor take denormal numbers for zero, as some
// spend a hundred cycles on each, until the returned function's code runs.
func (g *isa) flushDenormals() (restore func()) {
	const flushToZero, denormalsAreZero = 1 << 15, 1 << 6
	saved, mode := g.AllocLocal(8), g.GP32()
	g.VSTMXCSR(saved)
	g.MOVL(saved, mode)
	g.ORL(op.U32(flushToZero|denormalsAreZero), mode)
	g.MOVL(mode, saved.Offset(4))
	g.VLDMXCSR(saved.Offset(4))
	return func() { g.VLDMXCSR(saved) }
}

// arg loads an integer or pointer argument.
func (g *isa) arg(name string) reg.Register { return g.Load(g.Param(name), g.GP64()) }

// stride loads an argument that counts floats, as bytes.
func (g *isa) stride(name string) reg.Register {
	r := g.arg(name)
	g.SHLQ(op.U8(2), r)
	return r
}

func (g *isa) copyOf(from op.Op) reg.GPVirtual {
	r := g.GP64()
	g.MOVQ(from, r)
	return r
}

func (g *isa) addressOf(m op.Mem) reg.GPVirtual {
	r := g.GP64()
	g.LEAQ(m, r)
	return r
}

func (g *isa) product(a, b op.Op) reg.GPVirtual {
	r := g.copyOf(a)
	g.IMULQ(b, r)
	return r
}

func (g *isa) difference(a, b op.Op) reg.GPVirtual {
	r := g.copyOf(a)
	g.SUBQ(b, r)
	return r
}

func (g *isa) smaller(a, b op.Op) reg.GPVirtual {
	r, other := g.copyOf(a), g.copyOf(b)
	g.CMPQ(r, other)
	g.CMOVQGT(other, r)
	return r
}

func (g *isa) newLabel(name string) op.LabelRef {
	g.labels++
	return op.LabelRef(fmt.Sprintf("%s%d", name, g.labels))
}

func (g *isa) place(l op.LabelRef) { g.Label(string(l)) }

// when runs body if n >= least.
func (g *isa) when(n, least op.Op, body func()) {
	skip := g.newLabel("skip")
	g.CMPQ(n, least)
	g.JL(skip)
	body()
	g.place(skip)
}

// either runs yes if n >= least, and no otherwise.
func (g *isa) either(n op.Op, least int, yes, no func()) {
	done := g.newLabel("done")
	g.when(n, imm(least), func() {
		yes()
		g.JMP(done)
	})
	no()
	g.place(done)
}

// countDown runs body and takes step from n for as long as n >= step.
func (g *isa) countDown(n op.Op, step int, body func()) {
	g.when(n, imm(step), func() {
		loop := g.newLabel("loop")
		g.place(loop)
		body()
		g.SUBQ(imm(step), n)
		if step > 1 {
			g.CMPQ(n, imm(step-1))
		}
		g.JG(loop)
	})
}

// inGroups counts n down to zero in groups of the given size and one smaller.
func (g *isa) inGroups(n op.Op, size int, body func(size int)) {
	g.countDown(n, size, func() { body(size) })
	done := g.newLabel("done")
	for rest := size - 1; rest > 0; rest-- {
		g.when(n, imm(rest), func() {
			body(rest)
			g.JMP(done)
		})
	}
	g.place(done)
}

// firstLanes addresses a vector whose first n lanes are all ones.
func (g *isa) firstLanes(n op.Op) op.Mem {
	back := g.copyOf(n)
	g.NEGQ(back)
	return element(g.addressOf(g.masks), back)
}

// setTail makes partial loads and stores move the first n lanes, n <= lanes.
func (g *isa) setTail(n reg.Register) {
	if !g.avx512() {
		g.VMOVUPS(g.firstLanes(n), reg.Y15)
		return
	}
	bits := g.copyOf(imm(-1))
	g.BZHIQ(n, bits, bits)
	g.KMOVW(bits.As32(), reg.K1)
}

// load fills a register; a partial load leaves zeros beyond the tail.
func (g *isa) load(from op.Mem, to reg.Register, partial bool) {
	switch {
	case !partial:
		g.VMOVUPS(from, to)
	case g.avx512():
		g.VMOVUPS_Z(from, reg.K1, to)
	default:
		g.VMASKMOVPS(from, reg.Y15, to)
	}
}

func (g *isa) store(from reg.Register, to op.Mem, partial bool) {
	switch {
	case !partial:
		g.VMOVUPS(from, to)
	case g.avx512():
		g.VMOVUPS(from, reg.K1, to)
	default:
		g.VMASKMOVPS(from, reg.Y15, to)
	}
}

func (g *isa) zero(v reg.Register) { g.VXORPS(v, v, v) }

// splat sets every lane of vector i to the given bits.
func (g *isa) splat(bits op.Op, i int) {
	r := g.GP32()
	g.MOVL(bits, r)
	g.VMOVD(r, xmm(i))
	g.VPBROADCASTD(xmm(i), g.vec(i))
}

// one is the bits of the float 1.
const one = op.U32(0x3f800000)

// greater returns a bit for each lane in which the integer a exceeds b. It may
// spoil a.
func (g *isa) greater(a, b reg.Register) reg.GPVirtual {
	bits := g.GP64()
	if g.avx512() {
		g.VPCMPGTD(b, a, reg.K2)
		g.KMOVW(reg.K2, bits.As32())
	} else {
		g.VPCMPGTD(b, a, a)
		g.VMOVMSKPS(a, bits.As32())
	}
	return bits
}

// fold combines the lanes of vector i into its first, using vector spare.
func (g *isa) fold(combine func(...op.Op), i, spare int) {
	if g.avx512() {
		g.VEXTRACTF32X8(op.U8(1), g.vec(i), ymm(spare))
		combine(ymm(spare), ymm(i), ymm(i))
	}
	g.VEXTRACTF128(op.U8(1), ymm(i), xmm(spare))
	combine(xmm(spare), xmm(i), xmm(i))
	g.VMOVHLPS(xmm(i), xmm(i), xmm(spare))
	combine(xmm(spare), xmm(i), xmm(i))
	g.VMOVSHDUP(xmm(i), xmm(spare))
	combine(xmm(spare), xmm(i), xmm(i))
}
