package tiff

// appendPackBits appends one row as runs of a byte and stretches of literal bytes.
func appendPackBits(dst, row []byte) []byte {
	const longest, leastRun = 128, 3
	runAt := func(i int) (n int) {
		for i+n < len(row) && n < longest && row[i+n] == row[i] {
			n++
		}
		return n
	}
	for len(row) > 0 {
		n := runAt(0)
		if n >= leastRun {
			dst = append(dst, byte(1-n), row[0])
		} else {
			for n < min(len(row), longest) && runAt(n) < leastRun {
				n++
			}
			dst = append(append(dst, byte(n-1)), row[:n]...)
		}
		row = row[n:]
	}
	return dst
}

// An lzwTable gives the code for a known string and one more byte, or 0. It is hashed, with linear probing.
type lzwTable [1 << 14]uint32

// slot returns the entry for a key of 20 bits, which holds the key above a code of 12.
func (t *lzwTable) slot(key uint32) *uint32 {
	i := key * 0x9e3779b1 >> 18
	for t[i] != 0 && t[i]>>12 != key {
		i = (i + 1) % uint32(len(t))
	}
	return &t[i]
}

// packLZW compresses a strip that is not empty. The standard library's encoder widens its codes one later than TIFF does.
func packLZW(data []byte) (out []byte) {
	const clearCode, endCode, firstCode, lastCode, narrowest = 256, 257, 258, 4094, 9
	var table lzwTable
	var buffer uint32
	held, width, next := 0, narrowest, uint32(firstCode)
	put := func(code uint32) {
		buffer = buffer<<width | code
		for held += width; held >= 8; held -= 8 {
			out = append(out, byte(buffer>>(held-8)))
		}
	}
	advance := func() {
		if next++; next == lastCode {
			put(clearCode)
			table, width, next = lzwTable{}, narrowest, firstCode
		} else if next == 1<<width {
			width++
		}
	}
	put(clearCode)
	code := uint32(data[0])
	for _, b := range data[1:] {
		key := code<<8 | uint32(b)
		if slot := table.slot(key); *slot != 0 {
			code = *slot & 0xfff
		} else {
			put(code)
			*slot, code = key<<12|next, uint32(b)
			advance()
		}
	}
	put(code)
	advance()
	if put(endCode); held > 0 {
		out = append(out, byte(buffer<<(8-held)))
	}
	return out
}
