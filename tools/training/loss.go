package training

import (
	"math"

	"chilasso/internal/nn"
)

// smoothing keeps odds from growing without bound on what a simulation makes too easy.
const smoothing = 0.003

// CrossEntropy returns the loss of some log odds, and its derivative.
func CrossEntropy(odds float32, truth bool) (loss float64, derivative float32) {
	p := nn.Sigmoid(odds)
	if truth {
		return -math.Log(float64(p) + 1e-9), p - 1 + smoothing
	}
	return -math.Log(float64(1-p) + 1e-9), p - smoothing
}
