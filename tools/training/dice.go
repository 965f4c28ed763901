package training

import (
	"math"
	"math/rand/v2"
)

// Dice draws the random choices that make an example.
type Dice struct{ *rand.Rand }

// NewDice returns the dice of a seed.
func NewDice(seed uint64) Dice { return Dice{rand.New(rand.NewPCG(seed, 0x5ca7c4))} }

// Chance is true with probability p.
func (d Dice) Chance(p float64) bool { return d.Float64() < p }

// Between draws evenly from a range.
func (d Dice) Between(lo, hi float64) float64 { return lo + (hi-lo)*d.Float64() }

// Scale is Between, evenly on a logarithmic scale.
func (d Dice) Scale(lo, hi float64) float64 { return lo * math.Pow(hi/lo, d.Float64()) }

// Count is Scale for whole numbers, both ends included.
func (d Dice) Count(lo, hi int) int { return int(d.Scale(float64(lo), float64(hi+1))) }

// Spread draws from a normal distribution about zero.
func (d Dice) Spread(sigma float64) float64 { return sigma * d.NormFloat64() }

// Angle draws a direction, in radians.
func (d Dice) Angle() float64 { return d.Between(0, 2*math.Pi) }
