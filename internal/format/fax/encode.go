package fax

import (
	"math/bits"
	"strings"
	"sync"

	"chilasso/internal/format/raster"
)

// A codeBook lists the code words of white runs, black runs and modes, spelled in binary digits.
type codeBook struct {
	runs  [2][]string
	modes []string
}

var loadCodes = sync.OnceValue(func() codeBook {
	return codeBook{[2][]string{strings.Fields(whiteCodes), strings.Fields(blackCodes)}, strings.Fields(modeCodes)}
})

// endOfBlock is two end-of-line codes.
const endOfBlock = "000000000001000000000001"

// Encode compresses packed rows, as Decode returns them, by Group 4.
func Encode(rows []byte, width, height int) []byte {
	e := encoder{codeBook: loadCodes()}
	var above, changes []int
	size := raster.PackedSize(width, 1)
	for y := range height {
		above, changes = changes, appendChanges(above[:0], rows[y*size:][:size], width)
		e.row(changes, above, width)
	}
	e.put(endOfBlock)
	return e.data
}

// appendChanges lists the columns at which the colour of a row changes, first from white to black.
func appendChanges(changes []int, row []byte, width int) []int {
	var previous byte
	for i, b := range row {
		for edges := b ^ (b>>1 | previous<<7); edges != 0; edges &^= 0x80 >> bits.LeadingZeros8(edges) {
			if x := 8*i + bits.LeadingZeros8(edges); x < width {
				changes = append(changes, x)
			}
		}
		previous = b
	}
	return changes
}

type encoder struct {
	codeBook
	data []byte
	at   int // in bits
}

func (e *encoder) put(code string) {
	for _, digit := range []byte(code) {
		if e.at%8 == 0 {
			e.data = append(e.data, 0)
		}
		e.data[e.at/8] |= (digit - '0') << (7 - e.at%8)
		e.at++
	}
}

func (e *encoder) run(color, length int) {
	codes := e.runs[color]
	for length >= shortRuns {
		multiple := min(length/shortRuns, len(codes)-shortRuns)
		e.put(codes[shortRuns+multiple-1])
		length -= multiple * shortRuns
	}
	e.put(codes[length])
}

func (e *encoder) row(changes, above []int, width int) {
	at := func(list []int, i int) int {
		if i < len(list) {
			return list[i]
		}
		return width
	}
	done, next := 0, 0 // the changes that are coded; the first change above that lies right of x
	for x := -1; x < width; {
		for at(above, next) <= x {
			next++
		}
		opposite := next + (next+done)%2
		switch change, shift := at(changes, done), at(changes, done)-at(above, opposite); {
		case at(above, opposite+1) < change:
			e.put(e.modes[modePass])
			x = at(above, opposite+1)
		case shift >= -modeAligned && shift <= modeAligned:
			e.put(e.modes[modeAligned+shift])
			x, done = change, done+1
		default:
			e.put(e.modes[modeHorizontal])
			e.run(done%2, change-max(x, 0))
			e.run(1-done%2, at(changes, done+1)-change)
			x, done = at(changes, done+1), done+2
		}
	}
}
