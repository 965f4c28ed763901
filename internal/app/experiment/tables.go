package experiment

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"chilasso/internal/app/report"
)

// measure is a kind of figure.
type measure struct {
	key, meaning string
	decimals     int
	higherWins   bool
}

// paperKey is the key of the paper's figure for the same measure.
func (m measure) paperKey() string { return "paper_" + m.key }

var (
	measureLambda1 = measure{key: "lambda1", meaning: "Weight of the l1 norm"}
	measureLambda2 = measure{key: "lambda2", meaning: "Weight of the group norms, over the square root of the number of signals in a collaborative model"}
)

// pivot lays rows out by case and method. A case or method that cell leaves empty throughout is dropped.
func pivot(rows []row, caption string, cell func(values) string) (report.Table, [][]values) {
	rows = slices.DeleteFunc(slices.Clone(rows), func(r row) bool { return cell(r.Values) == "" })
	cases, methods := distinct(rows, func(r row) string { return r.Case }), distinct(rows, func(r row) string { return r.Method })
	table := report.Table{Caption: caption, Header: append([]string{"case"}, methods...)}
	grid := make([][]values, len(cases))
	for i, name := range cases {
		table.Rows = append(table.Rows, append([]string{name}, make([]string, len(methods))...))
		grid[i] = make([]values, 1+len(methods))
	}
	for _, r := range rows {
		i, j := slices.Index(cases, r.Case), 1+slices.Index(methods, r.Method)
		table.Rows[i][j], grid[i][j] = cell(r.Values), r.Values
	}
	return table, grid
}

// table shows one measure, with the paper's figures in brackets and the best of each case in bold.
func (m measure) table(rows []row) report.Table {
	format := func(v float64) string { return strconv.FormatFloat(v, 'f', m.decimals, 64) }
	quoted := false
	table, grid := pivot(rows, m.meaning, func(v values) string {
		ours, ok := v[m.key]
		if !ok {
			return ""
		}
		if theirs, ok := v[m.paperKey()]; ok {
			quoted = true
			return fmt.Sprintf("%s (%.4g)", format(ours), theirs)
		}
		return format(ours)
	})
	if quoted {
		table.Caption += "; the paper's in brackets"
	}
	table.Strong = func(i, j int) bool {
		best := math.NaN()
		for _, v := range grid[i] {
			if x, ok := v[m.key]; ok && (math.IsNaN(best) || (x > best) == m.higherWins) {
				best = x
			}
		}
		return grid[i][j] != nil && format(grid[i][j][m.key]) == format(best)
	}
	return table
}

// tablesFor is the plain way to show results: a table for each measure.
func tablesFor(measures ...measure) func(*Results) []report.Table {
	return func(r *Results) []report.Table { return tablesOf(r.rows, measures...) }
}

func tablesOf(rows []row, measures ...measure) []report.Table {
	var tables []report.Table
	for _, m := range measures {
		tables = append(tables, m.table(rows))
	}
	return tables
}

// where returns the rows whose case passes a test.
func (r *Results) where(test func(kase string) bool) []row {
	return slices.DeleteFunc(slices.Clone(r.rows), func(row row) bool { return !test(row.Case) })
}

func (r *Results) weightsTable() report.Table {
	table, _ := pivot(r.rows, "lambda1 / lambda2", func(v values) string {
		if _, ok := v[measureLambda1.key]; !ok {
			return ""
		}
		return fmt.Sprintf("%.2g / %.2g", v[measureLambda1.key], v[measureLambda2.key])
	})
	return table
}

// linesOf returns for each method the curve of one measure against another.
func linesOf(rows []row, x, y measure) []report.Line {
	var lines []report.Line
	for _, method := range distinct(rows, func(r row) string { return r.Method }) {
		line := report.Line{Name: method}
		for _, r := range rows {
			if v, ok := r.Values[y.key]; ok && r.Method == method {
				line.X, line.Y = append(line.X, r.Values[x.key]), append(line.Y, v)
			}
		}
		lines = append(lines, line)
	}
	return lines
}
