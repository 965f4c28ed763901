package jpeg

import (
	"cmp"
	"encoding/binary"
	"math/bits"
	"slices"
)

// encode returns the coefficients of d as a sequential file of one scan, with Huffman tables that are made for them.
func (d *decoder) encode() []byte {
	out := []byte{0xff, markerStart}
	if d.jfif {
		out = appendSegment(out, markerJFIF, []byte("JFIF\x00\x01\x02\x00\x00\x01\x00\x01\x00\x00"))
	}
	if d.adobe {
		out = appendSegment(out, markerAdobe, append([]byte("Adobe\x00\x64\x00\x00\x00\x00"), d.transform))
	}
	frame := binary.BigEndian.AppendUint16(binary.BigEndian.AppendUint16([]byte{8}, uint16(d.size.Y)), uint16(d.size.X))
	frame, scan, marker := append(frame, byte(len(d.planes))), []byte{byte(len(d.planes))}, byte(markerBaseline)
	for c, p := range d.planes {
		wide := slices.Max(p.quantization[:]) > 0xff
		table := []byte{byte(c)}
		for _, step := range p.quantization {
			if wide {
				table[0], marker = 0x10|byte(c), markerBaseline+1
				table = append(table, byte(step>>8))
			}
			table = append(table, byte(step))
		}
		out = appendSegment(out, markerQuantization, table)
		frame = append(frame, p.id, byte(p.factors.X<<4|p.factors.Y), byte(c))
		scan = append(scan, p.id, 0x11*byte(min(c, 1)))
	}
	out = appendSegment(out, marker, frame)

	var counts [4][256]int
	d.eachSymbol(func(table int, symbol byte, _ uint32, _ int) { counts[table][symbol]++ })
	var codes [4][256]code
	for table := range 2 * min(len(d.planes), 2) {
		h := newHuffman(&counts[table])
		codes[table] = h.codes()
		out = appendSegment(out, markerHuffman, slices.Concat([]byte{byte(table%2<<4 | table/2)}, h.counts[:], h.symbols))
	}
	w := bitWriter{data: appendSegment(out, markerScan, append(scan, 0, 63, 0))}
	d.eachSymbol(func(table int, symbol byte, value uint32, size int) {
		w.put(codes[table][symbol])
		w.put(code{value, size})
	})
	w.put(code{0x7f, 7})
	return append(w.data, 0xff, markerEnd)
}

// eachSymbol visits the symbols of an interleaved scan, each with the bits that follow it.
// The tables are those of DC and AC for the first component, then for the others.
func (d *decoder) eachSymbol(visit func(table int, symbol byte, value uint32, size int)) {
	const endOfBlock, sixteenZeros, largest = 0x00, 0xf0, 1023
	number := func(table, zeros, v int) {
		size := bits.Len(uint(max(v, -v)))
		if v < 0 {
			v += 1<<size - 1
		}
		visit(table, byte(zeros<<4|size), uint32(v), size)
	}
	previous := make([]int, len(d.planes))
	for unit := range d.units.X * d.units.Y {
		for c, p := range d.planes {
			for k := range p.factors.X * p.factors.Y {
				b := &p.blocks[(unit/d.units.X*p.factors.Y+k/p.factors.X)*p.stride+unit%d.units.X*p.factors.X+k%p.factors.X]
				table, zeros, dc := 2*min(c, 1), 0, max(-largest-1, min(int(b[0]), largest))
				number(table, 0, dc-previous[c])
				previous[c] = dc
				for _, v := range b[1:] {
					if v == 0 {
						zeros++
						continue
					}
					for ; zeros > 15; zeros -= 16 {
						visit(table+1, sixteenZeros, 0, 0)
					}
					number(table+1, zeros, max(-largest, min(int(v), largest)))
					zeros = 0
				}
				if zeros > 0 {
					visit(table+1, endOfBlock, 0, 0)
				}
			}
		}
	}
}

// newHuffman returns a table for symbols that occur so often. If its codes get too long, the counts are evened out.
func newHuffman(counts *[256]int) (h huffman) {
	const spare = 256 // a symbol that never occurs takes the code of all ones, which is forbidden
	type tree struct {
		count   int
		symbols []int
	}
	for shift := 0; ; shift++ {
		var lengths [spare + 1]int
		trees := []tree{{0, []int{spare}}}
		for symbol, count := range counts {
			if count > 0 {
				trees = append(trees, tree{max(1, count>>shift), []int{symbol}})
			}
		}
		for len(trees) > 1 {
			slices.SortStableFunc(trees, func(a, b tree) int { return cmp.Compare(a.count, b.count) })
			joined := tree{trees[0].count + trees[1].count, slices.Concat(trees[0].symbols, trees[1].symbols)}
			for _, symbol := range joined.symbols {
				lengths[symbol]++
			}
			trees = append(trees[2:], joined)
		}
		if slices.Max(lengths[:]) > longestCode {
			continue
		}
		for length := 1; length <= longestCode; length++ {
			for symbol, own := range lengths[:spare] {
				if own == length {
					h.counts[length-1]++
					h.symbols = append(h.symbols, byte(symbol))
				}
			}
		}
		return h
	}
}

type code struct {
	bits   uint32
	length int
}

func (h *huffman) codes() (codes [256]code) {
	next, symbols := uint32(0), h.symbols
	for i, count := range h.counts {
		for _, symbol := range symbols[:count] {
			codes[symbol] = code{next, i + 1}
			next++
		}
		next, symbols = next<<1, symbols[count:]
	}
	return codes
}

// A bitWriter writes entropy-coded data, in which a zero follows each byte of all ones.
type bitWriter struct {
	data []byte
	held code
}

func (w *bitWriter) put(c code) {
	w.held = code{w.held.bits<<c.length | c.bits, w.held.length + c.length}
	for w.held.length >= 8 {
		w.held.length -= 8
		b := byte(w.held.bits >> w.held.length)
		if w.data = append(w.data, b); b == 0xff {
			w.data = append(w.data, 0)
		}
	}
}
