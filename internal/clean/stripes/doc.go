// Package stripes lifts what an instrument draws along lines: lone lines, blocks of lines, the offset and gain of
// every row or column, and streaks that fade in and out at any angle.
//
// Propose measures which of these a scan has, and where. Lift fits them to each window afresh. The code speaks of
// columns; rows are lifted from the transposed window.
package stripes
