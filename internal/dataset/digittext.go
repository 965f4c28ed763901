package dataset

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

const (
	// Sides of a digit that can be read. USPS has 16 and MNIST 28.
	leastSide, greatestSide = 8, 32
	// mostText limits a file once unpacked, and mostValues the pixels in it. MNIST's training set needs 110 MB and 47 million.
	mostText, mostValues = 256 << 20, 64 << 20
	// headerLines is how many lines of titles and column names may precede the digits.
	headerLines = 5
)

// labelled is digits in the order of their file, with its labels and its range of values.
type labelled struct {
	side   int
	labels []int
	pixels [][]float32
}

// record is a line that holds something.
type record struct {
	line int
	text string
}

// parseDigits reads a table with one digit a line, or LIBSVM text, packed with gzip or bzip2 or not.
func parseDigits(r io.Reader) (*labelled, error) {
	records, err := readRecords(r)
	if err != nil {
		return nil, err
	}
	if len(records) == 0 {
		return nil, errors.New("the file is empty")
	}
	if fields := strings.Fields(records[0].text); len(fields) > 1 && isSparseEntry(fields[1]) {
		return parseSparse(records)
	}
	return parseTable(records)
}

// readRecords unpacks and decodes the text, and leaves out blank lines, comments and empty rows.
func readRecords(r io.Reader) ([]record, error) {
	buffered := bufio.NewReader(r)
	r = buffered
	switch start, _ := buffered.Peek(3); {
	case bytes.HasPrefix(start, []byte{0x1f, 0x8b}):
		unpacked, err := gzip.NewReader(buffered)
		if err != nil {
			return nil, fmt.Errorf("cannot unpack it: %w; download it again", err)
		}
		r = unpacked
	case string(start) == "BZh":
		r = bzip2.NewReader(buffered)
	}
	var text strings.Builder
	decoded := transform.NewReader(r, unicode.BOMOverride(encoding.Nop.NewDecoder()))
	if _, err := io.Copy(&text, io.LimitReader(decoded, mostText+1)); err != nil {
		return nil, fmt.Errorf("cannot read it to the end: %w; download it again", err)
	}
	if text.Len() > mostText {
		return nil, fmt.Errorf("it holds over %d MB of text; use a part of it", mostText>>20)
	}
	if strings.Contains(text.String(), "\x00") {
		return nil, errors.New("it is not text, or is UTF-16 without a byte-order mark; save it as CSV in UTF-8")
	}
	var records []record
	number := 0
	for line := range strings.Lines(strings.NewReplacer("\r\n", "\n", "\r", "\n", "\u2212", "-").Replace(text.String())) {
		number++
		if strings.Trim(line, " \t\n,;|\"\u00a0\x1a") != "" && line[0] != '#' {
			records = append(records, record{number, strings.TrimRight(line, "\n\x1a")})
		}
		if len(records) > mostValues/(leastSide*leastSide) {
			return nil, errors.New("it has over a million lines; use a part of it")
		}
	}
	return records, nil
}

func isSparseEntry(field string) bool {
	index, _, found := strings.Cut(field, ":")
	_, err := strconv.Atoi(index)
	return found && err == nil
}

// parseSparse reads "label index:value ...", where indices count from 1 and an absent value is zero.
func parseSparse(records []record) (*labelled, error) {
	d, widest := &labelled{}, 0
	for _, r := range records {
		fields := strings.Fields(r.text)
		if len(fields) == 0 {
			continue
		}
		value, err := parseNumber(fields[0])
		if err != nil || !isLabel(value) {
			return nil, fmt.Errorf("line %d: the label %.20q is not a whole number from 0 to 10", r.line, fields[0])
		}
		var row []float32
		for _, field := range fields[1:] {
			place, text, _ := strings.Cut(field, ":")
			index, _ := strconv.Atoi(place)
			pixel, err := parseNumber(text)
			if err != nil || index <= len(row) || index > greatestSide*greatestSide {
				return nil, fmt.Errorf("line %d: %.20q is not INDEX:VALUE with a rising index from 1 to %d", r.line, field, greatestSide*greatestSide)
			}
			row = append(append(row, make([]float32, index-1-len(row))...), pixel)
		}
		d.labels, d.pixels, widest = append(d.labels, int(value)), append(d.pixels, row), max(widest, len(row))
		if len(d.pixels)*max(widest, leastSide*leastSide) > mostValues {
			return nil, errTooManyValues
		}
	}
	// Blank pixels at the end of every digit leave no trace, so the side is rounded up.
	d.side = max(leastSide, int(math.Ceil(math.Sqrt(float64(widest)))))
	for i, row := range d.pixels {
		d.pixels[i] = append(row, make([]float32, d.side*d.side-len(row))...)
	}
	return d, nil
}

var errTooManyValues = fmt.Errorf("it holds over %d million pixels; use a part of it", mostValues>>20)

// parseTable reads lines of a label and pixels. Titles and column names may come first.
func parseTable(records []record) (*labelled, error) {
	var rows [][]float32
	var lines []int
	for i, r := range records {
		row, err := parseRow(r.text)
		isTitle := len(row) < leastSide*leastSide || isColumnNumbers(row)
		switch {
		case rows == nil && isTitle && i < headerLines && i < len(records)-1:
			if isShuffled(r.text) {
				return nil, fmt.Errorf("line %d: the numbered columns are out of order; put the pixels in reading order", r.line)
			}
			continue
		case err != nil:
			return nil, fmt.Errorf("line %d: %w", r.line, err)
		case rows != nil && len(row) != len(rows[0]):
			return nil, fmt.Errorf("line %d has %d numbers, but line %d has %d; is the file cut short?", r.line, len(row), lines[0], len(rows[0]))
		case (len(rows)+1)*len(row) > mostValues:
			return nil, errTooManyValues
		}
		rows, lines = append(rows, row), append(lines, r.line)
	}
	return splitLabels(withoutRowNumbers(rows), lines)
}

// parseRow returns the numbers of a line. With an error, the row has one entry for each field that is a number.
func parseRow(line string) (row []float32, err error) {
	fields := strings.Fields(line)
	for _, separator := range []string{";", "\t", "|", `","`, ","} {
		if strings.Count(line, separator) >= leastSide*leastSide {
			fields = strings.Split(strings.TrimRight(line, separator+" "), separator)
			break
		}
	}
	for column, field := range fields {
		v, problem := parseNumber(field)
		if problem == nil {
			row = append(row, v)
		} else if err == nil {
			err = fmt.Errorf("column %d: %w", column+1, problem)
		}
	}
	return row, err
}

// parseNumber takes a comma for a decimal mark: no value in these files reaches a thousand.
func parseNumber(field string) (float32, error) {
	v, err := strconv.ParseFloat(strings.Replace(strings.Trim(field, " \t\"'\u00a0"), ",", ".", 1), 32)
	if err != nil || math.IsNaN(v) || math.IsInf(v, 0) {
		return 0, fmt.Errorf("%.20q is not a number", field)
	}
	return float32(v), nil
}

// isColumnNumbers recognises a header such as "label,0,1,2,...".
func isColumnNumbers(row []float32) bool {
	for i := 1; i < len(row); i++ {
		if row[i] != row[i-1]+1 {
			return false
		}
	}
	return true
}

var digitRun = regexp.MustCompile(`[0-9]+`)

// isShuffled reports whether a header gives each pixel a number, as in "p1,p2,...", and those do not rise.
func isShuffled(header string) bool {
	var numbers []int
	for _, text := range digitRun.FindAllString(header, 2*greatestSide*greatestSide) {
		n, _ := strconv.Atoi(text)
		numbers = append(numbers, n)
	}
	different := len(slices.Compact(slices.Sorted(slices.Values(numbers))))
	return different >= leastSide*leastSide && different == len(numbers) && !slices.IsSorted(numbers)
}

// withoutRowNumbers drops a first column of rising numbers, as R and pandas write one.
func withoutRowNumbers(rows [][]float32) [][]float32 {
	if _, ok := sideOf(len(rows[0]) - 2); !ok {
		return rows
	}
	for i := 1; i < len(rows); i++ {
		if rows[i][0] <= rows[i-1][0] {
			return rows
		}
	}
	for i := range rows {
		rows[i] = rows[i][1:]
	}
	return rows
}

// splitLabels finds the labels in the first column or the last: the one with more different whole numbers.
func splitLabels(rows [][]float32, lines []int) (*labelled, error) {
	last := len(rows[0]) - 1
	side, ok := sideOf(last)
	if !ok {
		return nil, fmt.Errorf("line %d has %d numbers, but a digit is a label and a square of pixels, such as 1 + 256", lines[0], last+1)
	}
	variety := func(column int) int {
		seen := map[float32]bool{}
		for _, row := range rows {
			seen[row[column]] = true
		}
		count := 0
		for v := range seen {
			if isLabel(v) {
				count++
			} else {
				count--
			}
		}
		return count
	}
	column := 0
	if variety(last) > max(1, variety(0)) {
		column = last
	}
	d := &labelled{side: side}
	for i, row := range rows {
		if !isLabel(row[column]) {
			return nil, fmt.Errorf("line %d: the label %v is not a whole number from 0 to 10", lines[i], row[column])
		}
		d.labels = append(d.labels, int(row[column]))
		d.pixels = append(d.pixels, slices.Delete(row, column, column+1))
	}
	return d, nil
}

func isLabel(v float32) bool { return v >= 0 && v <= 10 && v == float32(int(v)) }

func sideOf(pixels int) (int, bool) {
	side := int(math.Sqrt(float64(max(pixels, 0))))
	return side, side*side == pixels && side >= leastSide && side <= greatestSide
}
