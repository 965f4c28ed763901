package dataset

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// A base is the index of the first pixel in LIBSVM text: 1 for LIBSVM itself, 0 for scikit-learn.
type base int

const (
	noIndices base = iota
	fromZero
	fromOne
	// unsureBase is that of a file whose first and last pixels are always blank. It is read as fromOne.
	unsureBase
)

var sparseLine = regexp.MustCompile(`^\s*[-+.0-9]+\s+(?:qid|\d+):[-+.,0-9eE]+(?:\s|$)`)

func isSparse(r record) bool { return sparseLine.MatchString(r.text) }

// parseSparse reads "label index:value ...", where an absent value is zero.
func parseSparse(records []record, comments string) (*labelled, error) {
	d, widest := &labelled{base: unsureBase}, 0
	for _, r := range records {
		text, _, _ := strings.Cut(r.text, "#")
		fields := strings.Fields(text)
		if len(fields) == 0 {
			continue
		}
		value, err := parseNumber(fields[0])
		if err != nil || !isLabel(value) {
			return nil, fmt.Errorf("line %d: the label %.20q is not a whole number from 0 to 10", r.line, fields[0])
		}
		row, err := parseEntries(fields[1:], &d.base)
		if err != nil {
			return nil, fmt.Errorf("line %d: %w", r.line, err)
		}
		d.labels, d.pixels, widest = append(d.labels, int(value)), append(d.pixels, row), max(widest, len(row))
		if len(d.pixels)*max(widest, leastSide*leastSide) > mostValues {
			return nil, errTooManyValues
		}
	}
	first := 1
	if d.base == fromZero || strings.Contains(comments, "zero-based") {
		d.base, first = fromZero, 0
	}
	// Blank pixels at the end of every digit leave no trace, so the side is rounded up.
	d.side = max(leastSide, int(math.Ceil(math.Sqrt(float64(max(0, widest-first))))))
	if first == 1 && (widest-first == d.side*d.side || strings.Contains(comments, "one-based")) {
		d.base = fromOne
	}
	for i, row := range d.pixels {
		d.pixels[i] = append(row, make([]float32, first+d.side*d.side-len(row))...)[first:]
	}
	return d, nil
}

// parseEntries returns the values by their indices, and notes an index of 0 in b.
func parseEntries(fields []string, b *base) (row []float32, err error) {
	for _, field := range fields {
		place, text, _ := strings.Cut(field, ":")
		if place == "qid" {
			continue
		}
		index, indexErr := strconv.Atoi(place)
		pixel, err := parseNumber(text)
		if err != nil || indexErr != nil || index < len(row) || index > greatestSide*greatestSide {
			return nil, fmt.Errorf("%.20q is not INDEX:VALUE with a rising index of at most %d", field, greatestSide*greatestSide)
		}
		if row = append(append(row, make([]float32, index-len(row))...), pixel); index == 0 {
			*b = fromZero
		}
	}
	return row, nil
}

// alignBases lets a file that does not show its base follow one that does, and says what was assumed otherwise.
func alignBases(sets []*labelled) (notes []string) {
	has := func(b base) bool { return slices.ContainsFunc(sets, func(s *labelled) bool { return s.base == b }) }
	if has(unsureBase) && !has(fromZero) && !has(fromOne) {
		return []string{"No index is 0, so indices are taken to start at 1; if they start at 0, put the line \"# zero-based\" first."}
	}
	for _, set := range sets {
		if set.base != unsureBase || !has(fromZero) {
			continue
		}
		for _, row := range set.pixels {
			copy(row[1:], row)
			row[0] = 0
		}
	}
	return nil
}
