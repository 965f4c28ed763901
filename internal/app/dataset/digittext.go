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
	base   base // of a LIBSVM file's indices
	notes  []string
}

// record is a line that holds something.
type record struct {
	line int
	text string
}

// parseDigits reads a table with one digit a line, or LIBSVM text, packed with gzip or bzip2 or not.
func parseDigits(r io.Reader) (*labelled, error) {
	records, comments, err := readRecords(r)
	if err != nil {
		return nil, err
	}
	if len(records) == 0 {
		return nil, errors.New("the file is empty")
	}
	if slices.ContainsFunc(records[:min(len(records), headerLines)], isSparse) {
		return parseSparse(records, comments)
	}
	return parseTable(records)
}

// readRecords unpacks and decodes the text, and leaves out blank lines and empty rows. Of the comments it keeps those at the top.
func readRecords(r io.Reader) (records []record, comments string, err error) {
	buffered := bufio.NewReader(r)
	r = buffered
	switch start, _ := buffered.Peek(3); {
	case bytes.HasPrefix(start, []byte{0x1f, 0x8b}):
		unpacked, err := gzip.NewReader(buffered)
		if err != nil {
			return nil, "", fmt.Errorf("cannot unpack it: %w; download it again", err)
		}
		r = unpacked
	case string(start) == "BZh":
		r = bzip2.NewReader(buffered)
	}
	var text strings.Builder
	decoded := transform.NewReader(r, unicode.BOMOverride(encoding.Nop.NewDecoder()))
	if _, err := io.Copy(&text, io.LimitReader(decoded, mostText+1)); err != nil {
		return nil, "", fmt.Errorf("cannot read it to the end: %w; download it again", err)
	}
	if text.Len() > mostText {
		return nil, "", fmt.Errorf("it holds over %d MB of text; use a part of it", mostText>>20)
	}
	if strings.Contains(text.String(), "\x00") {
		return nil, "", errors.New("it is not text, or is UTF-16 without a byte-order mark; save it as CSV in UTF-8")
	}
	number := 0
	for line := range strings.Lines(strings.NewReplacer("\r\n", "\n", "\r", "\n", "\u2212", "-").Replace(text.String())) {
		number++
		if line[0] == '#' && number <= headerLines {
			comments += line
		} else if strings.Trim(line, " \t\n,;|\"\u00a0\x1a") != "" && line[0] != '#' {
			records = append(records, record{number, strings.TrimRight(line, "\n\x1a")})
		}
		if len(records) > mostValues/(leastSide*leastSide) {
			return nil, "", errors.New("it has over a million lines; use a part of it")
		}
	}
	return records, comments, nil
}

var errTooManyValues = fmt.Errorf("it holds over %d million pixels; use a part of it", mostValues>>20)

// parseNumber takes a comma for a decimal mark: no value in these files reaches a thousand.
func parseNumber(field string) (float32, error) {
	v, err := strconv.ParseFloat(strings.Replace(strings.Trim(field, " \t\"'\u00a0"), ",", ".", 1), 32)
	if err != nil || math.IsNaN(v) || math.IsInf(v, 0) {
		return 0, fmt.Errorf("%.20q is not a number", field)
	}
	return float32(v), nil
}

func isLabel(v float32) bool { return v >= 0 && v <= 10 && v == float32(int(v)) }

func sideOf(pixels int) (int, bool) {
	side := int(math.Sqrt(float64(max(pixels, 0))))
	return side, side*side == pixels && side >= leastSide && side <= greatestSide
}
