// Package stripes lifts row and column stripes, lone lines and streaks.
package stripes
