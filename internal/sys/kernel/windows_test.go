package kernel

import (
	"slices"
	"testing"
)

func TestWindowsSlideAlongASignal(t *testing.T) {
	signal := Mat{Rows: 3, Cols: 3, Stride: 1, Data: []float32{1, 2, 3, 4, 5}}
	sums := View([]float32{1000, 2000, 3000}, 3, 1)
	MulAddWindows(sums, signal, View([]float32{100, 10, 1}, 3, 1))
	if want := []float32{1123, 2234, 3345}; !slices.Equal(sums.Data, want) {
		t.Errorf("got %v, want %v", sums.Data, want)
	}
	signal.Rows, signal.Stride = 2, 2
	MulTAddWindows(sums, signal, View([]float32{-100, 1}, 2, 1))
	if want := []float32{1026, 2038, 3050}; !slices.Equal(sums.Data, want) {
		t.Errorf("transposed: got %v, want %v", sums.Data, want)
	}
}
