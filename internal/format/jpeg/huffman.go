package jpeg

import (
	"bufio"

	"chilasso/internal/format/raster"
)

const longestCode = 16

// A huffman table is canonical: the codes of each length count up from where the shorter ones end.
type huffman struct {
	counts  [longestCode]byte
	symbols []byte
}

// A bitReader reads entropy-coded data. After a failure it gives zeros.
type bitReader struct {
	r    *bufio.Reader
	byte byte
	held uint
	err  error
}

func (b *bitReader) fail(err error) {
	if b.err == nil {
		b.err = err
	}
}

func (b *bitReader) bit() int {
	if b.held == 0 {
		b.refill()
	}
	b.held--
	return int(b.byte >> b.held & 1)
}

func (b *bitReader) refill() {
	var err error
	b.byte, err = b.r.ReadByte()
	for next := b.byte; next == 0xff && err == nil; {
		if next, err = b.r.ReadByte(); next != 0 && next != 0xff {
			b.fail(raster.Malformed("a JPEG scan stops before its last block"))
		}
	}
	if b.held = 8; err != nil {
		b.fail(raster.Damaged(err))
	}
}

func (b *bitReader) unsigned(n int) (v int) {
	for range n {
		v = v<<1 | b.bit()
	}
	return v
}

// signed reads a number of n significant bits, in which a leading 0 means negative.
func (b *bitReader) signed(n int) int {
	v := b.unsigned(n)
	if n > 0 && v < 1<<(n-1) {
		v -= 1<<n - 1
	}
	return v
}

func (b *bitReader) symbol(h *huffman) int {
	rank, shorter := 0, 0 // among the codes of this length; the count of all shorter ones
	for _, count := range &h.counts {
		if rank = rank<<1 | b.bit(); rank < int(count) {
			return int(h.symbols[shorter+rank])
		}
		rank -= int(count)
		shorter += int(count)
	}
	b.fail(raster.Malformed("a JPEG scan has a code that is not in its table"))
	return 0
}
