package nn

import "math"

// Sigmoid returns the probability that has some log odds.
func Sigmoid(odds float32) float32 { return float32(1 / (1 + math.Exp(float64(-odds)))) }
