package jbig2

import (
	"image"
	"math/bits"
	"slices"
)

// maxSymbols is far more than the shapes in a book.
const maxSymbols = 1 << 20

// A typesetter decodes symbols placed on a bitmap, as section 6.4 says.
type typesetter struct {
	*page
	*decoder
	symbols []*bitmap
	indices []estimate
	refiner *refiner // nil if symbols are placed as they are

	strip, first, gap, line, refined, dw, dh, dx, dy integers
}

// A layout is how symbols are placed. They advance along S, in strips that advance along T.
type layout struct {
	stripSize, spacing, operator int
	top, right, transposed       bool
}

func (p *page) newTypesetter(data []byte, symbols []*bitmap, capacity int, r *refiner) *typesetter {
	return &typesetter{page: p, decoder: newDecoder(data), symbols: symbols, refiner: r, indices: make([]estimate, 1<<bits.Len(uint(max(capacity, 1)-1)))}
}

func (t *typesetter) symbol() *bitmap {
	if i := t.index(t.indices); i < len(t.symbols) {
		return t.symbols[i]
	}
	t.fail(errDamaged)
	return &bitmap{}
}

// instance returns the next symbol, refined if it is marked so.
func (t *typesetter) instance() *bitmap {
	symbol := t.symbol()
	if t.refiner == nil || t.integer(&t.refined) == 0 {
		return symbol
	}
	dw, dh := t.integer(&t.dw), t.integer(&t.dh)
	dx, dy := t.integer(&t.dx), t.integer(&t.dy)
	b := t.newBitmap(symbol.width+dw, symbol.height+dh)
	t.refiner.decode(t.decoder, b, symbol, image.Pt(dw>>1+dx, dh>>1+dy))
	return b
}

func (t *typesetter) set(b *bitmap, count int, l layout) {
	strip, first := -t.integer(&t.strip)*l.stripSize, 0
	for count > 0 && t.err == nil {
		strip += t.integer(&t.strip) * l.stripSize
		first += t.integer(&t.first)
		for s, more := first, true; more && count > 0 && t.err == nil; count-- {
			line := strip
			if l.stripSize > 1 {
				line += t.integer(&t.line)
			}
			symbol := t.instance()
			t.spend(symbol.width, symbol.height)
			s += l.place(b, symbol, s, line)
			var gap int
			gap, more = t.next(&t.gap)
			s += gap + l.spacing
		}
	}
}

// place draws a symbol, and returns how far it reaches along S.
func (l layout) place(b, symbol *bitmap, s, t int) int {
	if l.transposed {
		if l.right {
			t -= symbol.width - 1
		}
		b.draw(symbol, image.Pt(t, s), l.operator)
		return symbol.height - 1
	}
	if !l.top {
		t -= symbol.height - 1
	}
	b.draw(symbol, image.Pt(s, t), l.operator)
	return symbol.width - 1
}

// textRegion fills b from the rest of a segment of section 7.4.3.
func (p *page) textRegion(s *segment, b *bitmap) {
	flags := s.number(2)
	if flags&1 != 0 {
		p.fail(errHuffman)
		return
	}
	r := s.refiner(flags&2 != 0, flags>>15 == 0)
	count, symbols := s.number(4), p.symbolsOf(s)
	b.fill(uint8(flags >> 9 & 1))
	p.newTypesetter(s.data, symbols, len(symbols), r).set(b, count, layout{
		stripSize: 1 << (flags >> 2 & 3), top: flags&16 != 0, right: flags&32 != 0, transposed: flags&64 != 0,
		operator: flags >> 7 & 3, spacing: int(int8(flags>>10<<3)) >> 3,
	})
}

// symbolsOf returns the symbols of the dictionaries that a segment refers to.
func (p *page) symbolsOf(s *segment) (symbols []*bitmap) {
	for _, id := range s.refers {
		own, ok := p.dictionaries[id]
		if p.spend(len(own), 1); !ok || p.err != nil || len(symbols)+len(own) > maxSymbols {
			p.fail(errDamaged)
			return nil
		}
		symbols = append(symbols, own...)
	}
	return symbols
}

// dictionary returns the symbols that a segment of section 7.4.2 exports.
func (p *page) dictionary(s *segment) []*bitmap {
	flags := s.number(2)
	if flags&1 != 0 {
		p.fail(errHuffman)
	} else if flags&0x100 != 0 {
		p.fail(unsupported("dictionaries that continue one another"))
	}
	shapes := s.predictor(flags >> 10 & 3)
	r := s.refiner(flags&2 != 0, flags&0x1000 == 0)
	_, count, symbols := s.number(4), s.number(4), p.symbolsOf(s)
	if count > maxSymbols {
		p.fail(errDamaged)
	}
	if p.spend(count, 1); p.err != nil {
		return nil
	}
	count += len(symbols)
	t := p.newTypesetter(s.data, symbols, count, r)
	var heights, widths, parts integers
	for height := 0; len(t.symbols) < count && p.err == nil; p.spend(0, 0) {
		height += t.integer(&heights)
		for width := 0; p.err == nil; {
			more, ok := t.next(&widths)
			if !ok {
				break
			}
			width += more
			b := p.newBitmap(width, height)
			if r == nil {
				shapes.decode(t.decoder, b, false)
			} else if n := t.integer(&parts); n != 1 {
				t.set(b, n, layout{stripSize: 1, top: true})
			} else {
				like := t.symbol()
				r.decode(t.decoder, b, like, image.Pt(t.integer(&t.dx), t.integer(&t.dy)))
			}
			t.symbols = append(t.symbols, b)
		}
	}
	return t.exported()
}

// exported reads runs of symbols that are private and exported in turn.
func (t *typesetter) exported() (symbols []*bitmap) {
	var runs integers
	for rest, wanted := t.symbols, false; len(rest) > 0 && t.err == nil; wanted = !wanted {
		n := t.integer(&runs)
		if t.spend(0, 0); n < 0 || n > len(rest) {
			t.fail(errDamaged)
			return nil
		}
		if wanted {
			symbols = append(symbols, rest[:n]...)
		}
		rest = rest[n:]
	}
	return slices.Clip(symbols)
}
