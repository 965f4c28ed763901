// Package fax decodes the CCITT compressions of TIFF and PDF, and encodes Group 4. It exists
// because x/image/ccitt lacks an encoder, modified Huffman and two-dimensional Group 3.
package fax

import "chilasso/internal/format/raster"

// Coding is a way of compressing rows of black and white.
type Coding int

// The codings.
const (
	Huffman       Coding = iota // run lengths; each row starts on a byte
	Group3                      // run lengths; each row follows an end-of-line code
	Group32D                    // as Group3, but a row may be coded against the one above
	Group4                      // every row is coded against the one above
	Group4Aligned               // as Group4, but each row starts on a byte
)

var errCode = raster.Malformed("a row of CCITT data has an unknown code or the wrong length")

// Decode returns packed rows, each starting on a byte, in which black runs are ones.
func Decode(data []byte, coding Coding, width, height int) ([]byte, error) {
	d := decoder{tables: loadTables(), data: data, width: width}
	rowSize := raster.PackedSize(width, 1)
	rows := make([]byte, rowSize*height)
	for y := range height {
		d.above, d.changes = d.changes, d.above[:0]
		var err error
		if d.startRow(coding) {
			err = d.relativeRow()
		} else {
			err = d.plainRow()
		}
		if d.at > 8*len(data) || err != nil && d.at+longestCode > 8*len(data) {
			return nil, raster.ErrTruncated
		} else if err != nil {
			return nil, err
		}
		d.paint(rows[y*rowSize:])
	}
	return rows, nil
}

type decoder struct {
	tables
	data  []byte
	at    int // in bits
	width int
	// The columns at which the colour changes, first from white to black.
	above, changes []int
}

// peek returns the next n bits, up to 16, with zeros past the end.
func (d *decoder) peek(n int) int {
	window := 0
	for i := d.at / 8; i < d.at/8+3; i++ {
		if window <<= 8; i < len(d.data) {
			window |= int(d.data[i])
		}
	}
	return window >> (24 - d.at%8 - n) & (1<<n - 1)
}

// code returns the place of the next code in its list.
func (d *decoder) code(t *table) (int, error) {
	entry := t[d.peek(longestCode)]
	if entry.length == 0 {
		return 0, errCode
	}
	d.at += int(entry.length)
	return int(entry.place), nil
}

// startRow reads what precedes a row, and reports whether it is coded against the one above.
func (d *decoder) startRow(coding Coding) bool {
	const endOfLineZeros = 11 // or more, as padding; then a one
	switch {
	case coding == Huffman || coding == Group4Aligned:
		d.at = (d.at + 7) &^ 7
	case coding != Group4 && d.peek(endOfLineZeros) == 0:
		for d.at < 8*len(d.data) && d.peek(1) == 0 {
			d.at++
		}
		d.at++
	}
	if coding == Group32D {
		relative := d.peek(1) == 0
		d.at++
		return relative
	}
	return coding == Group4 || coding == Group4Aligned
}

// change records that the current colour ends at column x.
func (d *decoder) change(x int) error {
	if n := len(d.changes); x < 0 || x > d.width || n > 0 && x < d.changes[n-1] {
		return errCode
	}
	d.changes = append(d.changes, x)
	return nil
}

// run reads a run of the current colour that starts at column x, and returns its end.
func (d *decoder) run(x int) (int, error) {
	for {
		place, err := d.code(d.runs[len(d.changes)%2])
		if err != nil {
			return 0, err
		}
		if place < shortRuns {
			return x + place, d.change(x + place)
		}
		x += shortRuns * (place - shortRuns + 1)
	}
}

func (d *decoder) plainRow() (err error) {
	for x := 0; x < d.width && err == nil; {
		x, err = d.run(x)
	}
	return err
}

func (d *decoder) relativeRow() error {
	above := func(i int) int {
		if i < len(d.above) {
			return d.above[i]
		}
		return d.width
	}
	next := 0 // the first change above that lies right of x
	for x := -1; x < d.width; {
		for above(next) <= x {
			next++
		}
		opposite := next + (next+len(d.changes))%2 // the first of those that leaves the current colour
		mode, err := d.code(d.modes)
		switch {
		case err != nil:
		case mode == modePass:
			x = above(opposite + 1)
		case mode == modeHorizontal:
			if x, err = d.run(max(x, 0)); err == nil {
				x, err = d.run(x)
			}
		default:
			x = above(opposite) + mode - modeAligned
			err = d.change(x)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (d *decoder) paint(row []byte) {
	for i := 0; i < len(d.changes); i += 2 {
		end := d.width
		if i+1 < len(d.changes) {
			end = d.changes[i+1]
		}
		for x := d.changes[i]; x < end; x++ {
			row[x/8] |= 0x80 >> (x % 8)
		}
	}
}
