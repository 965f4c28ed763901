package fax

import (
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"strings"
	"testing"

	"golang.org/x/image/ccitt"

	"chilasso/internal/format/raster"
)

// A row holds 0 for white and 1 for black.
type row []uint64

// change returns the first column right of x at which the row turns to a colour.
func (r row) change(x int, color uint64) int {
	for x++; x < len(r); x++ {
		if r[x] == color && (x == 0 && color == 1 || x > 0 && r[x-1] != color) {
			return x
		}
	}
	return len(r)
}

var (
	runWords  = [2][]string{strings.Fields(whiteCodes), strings.Fields(blackCodes)}
	modeWords = strings.Fields(modeCodes)
)

func runCode(n int, color uint64) (code string) {
	for ; n >= 64; n -= min(n/64, 40) * 64 {
		code += runWords[color][63+min(n/64, 40)]
	}
	return code + runWords[color][n]
}

// encodeRow follows the flow chart of T.4. With no row above it gives plain runs.
func encodeRow(r, above row) (code string) {
	for a0, color := -1, uint64(0); a0 < len(r); {
		a1, b1 := r.change(a0, 1-color), above.change(a0, 1-color)
		a2, b2 := r.change(a1, color), above.change(b1, color)
		switch {
		case above == nil:
			code, a0, color = code+runCode(a1-max(a0, 0), color), a1, 1-color
		case b2 < a1:
			code, a0 = code+modeWords[modePass], b2
		case max(a1-b1, b1-a1) <= 3:
			code, a0, color = code+modeWords[modeAligned+a1-b1], a1, 1-color
		default:
			code, a0 = code+modeWords[modeHorizontal]+runCode(a1-max(a0, 0), color)+runCode(a2-a1, 1-color), a2
		}
	}
	return code
}

func encode(rows []row, coding Coding) []byte {
	const endOfLine = "000000000001"
	var code strings.Builder
	above := make(row, len(rows[0]))
	for y, r := range rows {
		switch {
		case coding == Huffman:
			code.WriteString(strings.Repeat("0", -code.Len()&7) + encodeRow(r, nil))
		case coding == Group3:
			code.WriteString(endOfLine + encodeRow(r, nil))
		case coding == Group4:
			code.WriteString(encodeRow(r, above))
		case y%4 == 0:
			code.WriteString("000" + endOfLine + "1" + encodeRow(r, nil))
		default:
			code.WriteString(endOfLine + "0" + encodeRow(r, above))
		}
		above = r
	}
	code.WriteString(strings.Repeat(endOfLine, map[Coding]int{Group3: 7, Group4: 2}[coding]))
	data := make([]byte, raster.PackedSize(code.Len(), 1))
	for i, digit := range code.String() {
		data[i/8] |= byte(digit-'0') << (7 - i%8)
	}
	return data
}

// picture has a run for every code word of both colours, and noise for every mode.
func picture(width int) (rows []row, packed []byte) {
	random := rand.New(rand.NewPCG(1, 2))
	for y := range 2*104 + 20 {
		r := make(row, width)
		for x := range r {
			if y >= 2*104 {
				r[x] = random.Uint64N(4) / 3
			} else if (x < max(y/2, 64*(y/2-63))) == (y%2 == 0) {
				r[x] = 1
			}
		}
		line := make([]byte, raster.PackedSize(width, 1))
		raster.Pack(line, r, 1, raster.BigEndian)
		rows, packed = append(rows, r), append(packed, line...)
	}
	return rows, packed
}

func TestCodings(t *testing.T) {
	const width = 2803
	rows, want := picture(width)
	for _, coding := range []Coding{Huffman, Group3, Group32D, Group4} {
		data := encode(rows, coding)
		if got, err := Decode(data, coding, width, len(rows)); err != nil || !bytes.Equal(got, want) {
			t.Errorf("coding %d gave other rows, or the error %v", coding, err)
		}
		if _, err := Decode(data[:len(data)/2], coding, width, len(rows)); !errors.Is(err, raster.ErrTruncated) {
			t.Errorf("coding %d, cut in half: got %v", coding, err)
		}
	}
}

// The encoder above shares its tables with Decode, so another decoder has to vouch for them.
func TestTablesAgreeWithXImage(t *testing.T) {
	const width = 2800
	rows, want := picture(width)
	for coding, theirs := range map[Coding]ccitt.SubFormat{Group3: ccitt.Group3, Group4: ccitt.Group4} {
		r := ccitt.NewReader(bytes.NewReader(encode(rows, coding)), ccitt.MSB, theirs, width, len(rows), &ccitt.Options{Invert: true})
		if got, err := io.ReadAll(r); err != nil || !bytes.Equal(got, want) {
			t.Errorf("coding %d gave other rows, or the error %v", coding, err)
		}
	}
}

func FuzzDecode(f *testing.F) {
	rows, _ := picture(70)
	for coding := range Group4 + 1 {
		f.Add(encode(rows[len(rows)-3:], coding), byte(coding), byte(69))
	}
	f.Fuzz(func(t *testing.T, data []byte, coding, last byte) {
		width := int(last) + 1
		got, err := Decode(data, Coding(coding%4), width, 3)
		if err == nil && len(got) != 3*raster.PackedSize(width, 1) || err != nil && !errors.Is(err, raster.ErrMalformed) {
			t.Fatalf("got %d bytes and the error %v", len(got), err)
		}
	})
}
