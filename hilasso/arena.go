package hilasso

import "chilasso/internal/kernel"

// arena hands out matrices, and after a reset hands out their memory again.
// Batches ask for the same shapes in the same order, so only the first allocates.
type arena struct {
	buffers [][]float32
	used    int
}

func (a *arena) reset() *arena {
	a.used = 0
	return a
}

// mat returns a matrix of zeros.
func (a *arena) mat(rows, cols int) kernel.Mat {
	if a.used == len(a.buffers) {
		a.buffers = append(a.buffers, nil)
	}
	buffer := &a.buffers[a.used]
	a.used++
	if len(*buffer) < rows*cols {
		*buffer = kernel.NewMat(rows, cols).Data
	}
	// Fresh memory too: a page that is read before it is written faults twice.
	clear((*buffer)[:rows*cols])
	return kernel.View(*buffer, rows, cols)
}
