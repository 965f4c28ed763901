package jpeg

import (
	"bytes"
	"image"
	"math/bits"
	"math/rand/v2"
	"slices"
)

// A recipe describes a file of random coefficients that depend only on its size and factors.
type recipe struct {
	factors     []image.Point
	progressive bool
	separate    bool // one scan for each component
	interval    int
	segments    []byte
}

const testWidth, testHeight = 37, 21

type encoder struct {
	recipe
	*decoder // for its geometry and blocks
	out      []byte
	pending  []byte // bits
}

func (r recipe) encode() []byte {
	frame := []byte{8, 0, testHeight, 0, testWidth, byte(len(r.factors))}
	for i, f := range r.factors {
		frame = append(frame, byte(i+1), byte(f.X<<4|f.Y), 0)
	}
	h, marker := new(header), map[bool]byte{false: markerBaseline + 1, true: markerProgressive}[r.progressive]
	if err := h.parseFrame(marker, frame); err != nil {
		panic(err)
	}
	e := &encoder{recipe: r, decoder: newDecoder(h, nil), out: append([]byte{0xff, markerStart}, r.segments...)}
	random := rand.New(rand.NewPCG(3, 4))
	for _, p := range e.planes {
		for i := range p.blocks {
			for range random.IntN(12) {
				p.blocks[i][random.IntN(64)] = int16(random.IntN(21) - 10)
			}
			p.blocks[i][0] = int16(random.IntN(201) - 100)
		}
	}
	e.out = appendSegment(e.out, markerQuantization, append([]byte{0}, bytes.Repeat([]byte{3}, 64)...))
	e.out = appendSegment(e.out, marker, frame)
	table := []byte{8: 128, 128, 16: 0} // symbols below 128 take 8 bits and the others 9
	for symbol := range 256 {
		table = append(table, byte(symbol))
	}
	e.out = appendSegment(e.out, markerHuffman, slices.Concat(table, []byte{0x10}, table[1:]))
	if r.interval > 0 {
		e.out = appendSegment(e.out, markerRestartInterval, []byte{0, byte(r.interval)})
	}
	e.putScans()
	return append(e.out, 0xff, markerEnd)
}

func (e *encoder) putScans() {
	each := func(first, last, high, low byte) {
		for _, p := range e.planes {
			e.putScan([]*plane{p}, first, last, high, low)
		}
	}
	switch {
	case e.progressive:
		e.putScan(e.planes, 0, 0, 0, 1)
		each(1, 9, 0, 1)
		each(10, 63, 0, 1)
		e.putScan(e.planes, 0, 0, 1, 0)
		each(1, 63, 1, 0)
	case e.separate:
		each(0, 63, 0, 0)
	default:
		e.putScan(e.planes, 0, 63, 0, 0)
	}
}

// codingUnits lists, for each unit of a scan, the plane and the index of its blocks.
func (e *encoder) codingUnits(planes []*plane) (units [][][2]int) {
	grid := e.units
	if len(planes) == 1 {
		grid = planes[0].covered
	}
	for u := range grid.X * grid.Y {
		var unit [][2]int
		for i, p := range planes {
			f := p.factors
			if len(planes) == 1 {
				f = image.Pt(1, 1)
			}
			for y := range f.Y {
				for x := range f.X {
					unit = append(unit, [2]int{i, (u/grid.X*f.Y+y)*p.stride + u%grid.X*f.X + x})
				}
			}
		}
		units = append(units, unit)
	}
	return units
}

func (e *encoder) putScan(planes []*plane, first, last, high, low byte) {
	head := []byte{byte(len(planes))}
	for _, p := range planes {
		head = append(head, p.id, 0)
	}
	e.out = appendSegment(e.out, markerScan, append(head, first, last, high<<4|low))
	var previous [4]int
	for u, unit := range e.codingUnits(planes) {
		if n := e.recipe.interval; n > 0 && u > 0 && u%n == 0 {
			e.flush()
			e.out, previous = append(e.out, 0xff, byte(markerRestart+(u/n-1)%8)), [4]int{}
		}
		for _, at := range unit {
			b := &planes[at[0]].blocks[at[1]]
			if dc := int(b[0] >> low); first == 0 && high > 0 {
				e.put(dc, 1)
			} else if first == 0 {
				e.putNumber(0, dc-previous[at[0]])
				previous[at[0]] = dc
			}
			e.putBand(b[max(first, 1):last+1], high > 0, low)
		}
	}
	e.flush()
}

// putBand codes AC coefficients. When refining, those already known to be non-zero give one bit after the next code.
func (e *encoder) putBand(band []int16, refining bool, low byte) {
	known := func(v int16) bool { return refining && (v>>low > 1 || -v>>low > 1) }
	isNew := func(v int16) bool { return v/(1<<low) != 0 && !known(v) }
	zeros, corrections, open := 0, []byte(nil), false
	emit := func(zerosBefore, v int) {
		e.putNumber(zerosBefore, v)
		e.pending, corrections, zeros, open = append(e.pending, corrections...), nil, 0, false
	}
	for k, v := range band {
		switch open = true; {
		case known(v):
			corrections = append(corrections, byte(v/(1<<low)&1))
		case isNew(v):
			emit(zeros, int(v/(1<<low)))
		case zeros == 15 && slices.ContainsFunc(band[k:], isNew):
			emit(15, 0)
		default:
			zeros++
		}
	}
	if open {
		emit(0, 0)
	}
}

func (e *encoder) putNumber(zeros, v int) {
	size := bits.Len(uint(max(v, -v)))
	if symbol := zeros<<4 | size; symbol < 128 {
		e.put(symbol, 8)
	} else {
		e.put(symbol+128, 9)
	}
	if v < 0 {
		v--
	}
	e.put(v, size)
}

func (e *encoder) put(v, n int) {
	for i := n - 1; i >= 0; i-- {
		e.pending = append(e.pending, byte(v>>i&1))
	}
}

func (e *encoder) flush() {
	e.put(-1, -len(e.pending)&7)
	for digits := range slices.Chunk(e.pending, 8) {
		var b byte
		for _, d := range digits {
			b = b<<1 | d
		}
		if e.out = append(e.out, b); b == 0xff {
			e.out = append(e.out, 0)
		}
	}
	e.pending = nil
}
