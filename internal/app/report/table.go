package report

import (
	"encoding/csv"
	"io"
	"strconv"
	"strings"
)

// Table is rows of text under a header.
type Table struct {
	Caption string
	Header  []string
	Rows    [][]string
	// Strong, if not nil, picks the cells to set in bold, such as the best of each row.
	Strong func(row, column int) bool
}

type cell struct {
	Text           string
	Number, Strong bool
}

// Table adds a table. Columns of figures are aligned on the right.
func (p *Page) Table(t Table) {
	numeric := t.numericColumns()
	cells := func(row int, texts []string) []cell {
		line := make([]cell, len(texts))
		for column, text := range texts {
			line[column] = cell{text, numeric[column], row >= 0 && t.Strong != nil && t.Strong(row, column)}
		}
		return line
	}
	rows := make([][]cell, len(t.Rows))
	for i, texts := range t.Rows {
		rows[i] = cells(i, texts)
	}
	p.add("table", struct {
		Caption string
		Header  []cell
		Rows    [][]cell
	}{t.Caption, cells(-1, t.Header), rows})
}

// numericColumns finds the columns in which most cells that are filled start with a number.
func (t Table) numericColumns() map[int]bool {
	lead, numeric := map[int]int{}, map[int]bool{}
	for _, row := range t.Rows {
		for column, text := range row {
			first, _, _ := strings.Cut(text, " ")
			if isNumber(strings.TrimSuffix(first, "%")) {
				lead[column]++
			} else if text != "" {
				lead[column]--
			}
			numeric[column] = lead[column] > 0
		}
	}
	return numeric
}

// WriteCSV writes the header and the rows. Text that a spreadsheet would take
// for a formula gets an apostrophe before it; numbers are left alone.
func (t Table) WriteCSV(w io.Writer) error {
	records := make([][]string, 0, len(t.Rows)+1)
	for _, row := range append([][]string{t.Header}, t.Rows...) {
		record := make([]string, len(row))
		for i, text := range row {
			if strings.IndexAny(strings.TrimLeft(text, " "), "=+-@\t\r\n") == 0 && !isNumber(text) {
				text = "'" + text
			}
			record[i] = text
		}
		records = append(records, record)
	}
	return csv.NewWriter(w).WriteAll(records)
}

// isNumber accepts decimal numbers, but not words such as "-inf".
func isNumber(text string) bool {
	_, err := strconv.ParseFloat(text, 64)
	return err == nil && strings.Trim(text, "0123456789+-.eE") == ""
}
