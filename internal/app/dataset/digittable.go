package dataset

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// parseTable reads lines of a label and pixels. Titles and column names may come first, and columns of text anywhere.
func parseTable(records []record) (*labelled, error) {
	for skipped := 0; skipped < headerLines && len(records) > 1 && isTitle(records[0].text); skipped++ {
		if isShuffled(records[0].text) {
			return nil, fmt.Errorf("line %d: the numbered columns are out of order; put the pixels in reading order", records[0].line)
		}
		records = records[1:]
	}
	text, notes := textColumns(records)
	var rows [][]float32
	var lines []int
	for _, r := range records {
		row, err := parseRow(r.text, text)
		switch {
		case err != nil:
			return nil, fmt.Errorf("line %d: %w", r.line, err)
		case rows != nil && len(row) != len(rows[0]):
			return nil, fmt.Errorf("line %d has %d numbers, but line %d has %d; is the file cut short?", r.line, len(row), lines[0], len(rows[0]))
		case (len(rows)+1)*len(row) > mostValues:
			return nil, errTooManyValues
		}
		rows, lines = append(rows, row), append(lines, r.line)
	}
	d, err := splitLabels(withoutRowNumbers(rows), lines)
	if err == nil {
		d.notes = notes
	}
	return d, err
}

func isTitle(line string) bool {
	numbers, _ := parseRow(line, nil)
	return len(numbers) < leastSide*leastSide || isColumnNumbers(numbers)
}

// textSample is how many lines, spread over the file, decide whether a column is text.
const textSample = 200

// textColumns finds the columns that mostly hold no number, such as the names of files.
// It finds none if the rest is not a label and a square, since a pixel must not be dropped.
func textColumns(records []record) (text map[int]bool, notes []string) {
	var votes []int
	for i := 0; i < len(records); i += 1 + len(records)/textSample {
		for column, field := range splitFields(records[i].text) {
			if column == len(votes) {
				votes = append(votes, 0)
			}
			if _, err := parseNumber(field); err != nil {
				votes[column]++
			} else {
				votes[column]--
			}
		}
	}
	text = map[int]bool{}
	for column, vote := range votes {
		if vote > 0 {
			text[column], notes = true, append(notes, fmt.Sprintf("Column %d holds text, and was left out.", column+1))
		}
	}
	_, plain := sideOf(len(votes) - len(text) - 1)
	if _, numbered := sideOf(len(votes) - len(text) - 2); !plain && !numbered {
		return nil, nil
	}
	return text, notes
}

// splitFields cuts a line at its separator, or else at spaces, but not inside quotes.
func splitFields(line string) []string {
	separator := ""
	for _, s := range []string{";", "\t", "|", ","} {
		if strings.Count(line, s) >= leastSide*leastSide {
			separator = s
			break
		}
	}
	quotes := strings.Count(line, `"`)%2 == 0 // a lone one is an inch mark
	var fields []string
	line = strings.TrimRight(line, separator+" ")
	for start, quoted, i := 0, false, 0; i <= len(line); i++ {
		if i < len(line) && line[i] == '"' && quotes {
			quoted = !quoted
		}
		if i == len(line) || !quoted && (line[i:i+1] == separator || separator == "" && (line[i] == ' ' || line[i] == '\t')) {
			if separator != "" || strings.Contains(line[start:i], `"`) {
				fields = append(fields, line[start:i])
			} else {
				fields = slices.AppendSeq(fields, strings.FieldsSeq(line[start:i]))
			}
			start = i + 1
		}
	}
	return fields
}

// parseRow returns the numbers of a line outside some columns. With an error, the row has one entry for each field that is a number.
func parseRow(line string, skip map[int]bool) (row []float32, err error) {
	for column, field := range splitFields(line) {
		switch v, problem := parseNumber(field); {
		case skip[column]:
		case problem == nil:
			row = append(row, v)
		case err == nil:
			err = fmt.Errorf("column %d: %w", column+1, problem)
		}
	}
	return row, err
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
