package jbig2

// A state is a row of table E.1: the probability of the rarer bit, and the states that follow the likelier and the rarer.
type state struct {
	rare             uint32
	ifLikely, ifRare uint8
}

var states = [...]state{
	{0x5601, 1, 1}, {0x3401, 2, 6}, {0x1801, 3, 9}, {0x0ac1, 4, 12}, {0x0521, 5, 29}, {0x0221, 38, 33},
	{0x5601, 7, 6}, {0x5401, 8, 14}, {0x4801, 9, 14}, {0x3801, 10, 14}, {0x3001, 11, 17}, {0x2401, 12, 18},
	{0x1c01, 13, 20}, {0x1601, 29, 21}, {0x5601, 15, 14}, {0x5401, 16, 14}, {0x5101, 17, 15}, {0x4801, 18, 16},
	{0x3801, 19, 17}, {0x3401, 20, 18}, {0x3001, 21, 19}, {0x2801, 22, 19}, {0x2401, 23, 20}, {0x2201, 24, 21},
	{0x1c01, 25, 22}, {0x1801, 26, 23}, {0x1601, 27, 24}, {0x1401, 28, 25}, {0x1201, 29, 26}, {0x1101, 30, 27},
	{0x0ac1, 31, 28}, {0x09c1, 32, 29}, {0x08a1, 33, 30}, {0x0521, 34, 31}, {0x0441, 35, 32}, {0x02a1, 36, 33},
	{0x0221, 37, 34}, {0x0141, 38, 35}, {0x0111, 39, 36}, {0x0085, 40, 37}, {0x0049, 41, 38}, {0x0025, 42, 39},
	{0x0015, 43, 40}, {0x0009, 44, 41}, {0x0005, 45, 42}, {0x0001, 45, 43},
}

// An estimate is what one context has learned.
type estimate struct{ state, likely uint8 }

func (e *estimate) learn(bit uint8) {
	s := &states[e.state]
	if bit == e.likely {
		e.state = s.ifLikely
		return
	}
	if s.rare == states[0].rare { // the odds were even
		e.likely = bit
	}
	e.state = s.ifRare
}

// half is the least width of the coding interval.
const half = 0x8000

// A decoder is the MQ decoder of annex E. Past the end of its data it reads ones.
type decoder struct {
	data        []byte
	code, width uint32
	held        int
}

func newDecoder(data []byte) *decoder {
	d := &decoder{data: data, width: half}
	d.code = d.peek(0) << 16
	d.refill()
	d.code, d.held = d.code<<7, d.held-7
	return d
}

func (d *decoder) peek(i int) uint32 {
	if i < len(d.data) {
		return uint32(d.data[i])
	}
	return 0xff
}

func (d *decoder) refill() {
	switch next := d.peek(1); {
	case d.peek(0) != 0xff:
		d.code, d.held, d.data = d.code+next<<8, 8, d.data[1:]
	case next > 0x8f: // a marker
		d.code, d.held = d.code+0xff00, 8
	default:
		d.code, d.held, d.data = d.code+next<<9, 7, d.data[1:]
	}
}

func (d *decoder) bit(e *estimate) uint8 {
	rare, bit := states[e.state].rare, e.likely
	d.width -= rare
	if d.code>>16 < rare {
		if d.width >= rare {
			bit ^= 1
		}
		d.width = rare
	} else if d.code -= rare << 16; d.width >= half {
		return bit
	} else if d.width < rare {
		bit ^= 1
	}
	for e.learn(bit); d.width < half; d.held-- {
		if d.held == 0 {
			d.refill()
		}
		d.width, d.code = d.width<<1, d.code<<1
	}
	return bit
}

// integers are the contexts of one kind of number.
type integers [512]estimate

// sizes are the ranges of table A.1: the bits of a number, and the least that has so many.
var sizes = [...]struct{ bits, least int }{{2, 0}, {4, 4}, {6, 20}, {8, 84}, {12, 340}, {32, 4436}}

// after returns the context that follows a bit of a number.
func after(context int, bit uint8) int {
	if context = context<<1 | int(bit); context >= len(integers{}) {
		return context&511 | 256
	}
	return context
}

// bounded keeps sums of a few million numbers from overflowing. No valid one is larger.
const bounded = 1 << 24

// next reads a number, or the mark that ends a list of them.
func (d *decoder) next(kind *integers) (v int, ok bool) {
	context := 1
	read := func() int {
		bit := d.bit(&kind[context])
		context = after(context, bit)
		return int(bit)
	}
	negative, size := read() == 1, 0
	for size < len(sizes)-1 && read() == 1 {
		size++
	}
	for range sizes[size].bits {
		v = min(v<<1|read(), bounded)
	}
	if v += sizes[size].least; negative {
		return -v, v != 0
	}
	return v, true
}

func (d *decoder) integer(kind *integers) int {
	v, _ := d.next(kind)
	return v
}

// index reads the number of a symbol, which has as many bits as it takes to count the contexts.
func (d *decoder) index(contexts []estimate) int {
	context := 1
	for context < len(contexts) {
		context = context<<1 | int(d.bit(&contexts[context]))
	}
	return context - len(contexts)
}

// An encoder is the MQ encoder of annex E.
type encoder struct {
	data        []byte // after one that takes the place of the byte before the first
	code, width uint32
	room        int
}

func newEncoder() *encoder { return &encoder{data: []byte{0}, width: half, room: 12} }

func (c *encoder) put(e *estimate, bit uint8) {
	rare := states[e.state].rare
	if c.width -= rare; (bit == e.likely) == (c.width < rare) {
		c.width = rare
	} else if c.code += rare; c.width >= half {
		return
	}
	for e.learn(bit); c.width < half; {
		if c.width, c.code, c.room = c.width<<1, c.code<<1, c.room-1; c.room == 0 {
			c.emit()
		}
	}
}

func (c *encoder) emit() {
	const carry = 1 << 27
	last := &c.data[len(c.data)-1]
	if *last != 0xff && c.code >= carry {
		*last++
		c.code -= carry
	}
	if c.room = 8; *last == 0xff { // the next byte leaves a bit for a carry
		c.room = 7
	}
	c.data = append(c.data, byte(c.code>>(27-c.room)))
	c.code &= 1<<(27-c.room) - 1
}

func (c *encoder) finish() []byte {
	end := c.code + c.width
	if c.code |= 0xffff; c.code >= end {
		c.code -= half
	}
	for range 2 {
		c.code <<= c.room
		c.emit()
	}
	if c.data[len(c.data)-1] != 0xff {
		c.data = append(c.data, 0xff)
	}
	return append(c.data[1:], 0xac)
}
