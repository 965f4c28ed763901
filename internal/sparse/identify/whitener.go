package identify

import (
	"slices"

	"chilasso/internal/plane"
	"chilasso/internal/sys/kernel"
)

// A whitener turns generalised least squares on the known pixels of an image,
// with a free constant, into plain least squares.
type whitener struct {
	covariance kernel.Mat // of all pixels; the caller fills it
	storage    []float32  // for the factor

	known    []int32
	factor   kernel.Mat // of the known pixels' covariance
	constant []float32  // a constant image, whitened, with norm 1
	means    kernel.Mat // the regressors, whitened
}

// factorize sets the known pixels.
func (w *whitener) factorize(known []int32) {
	w.known, w.factor = known, kernel.View(w.storage, len(known), len(known))
	kernel.Submatrix(w.factor, w.covariance, known)
	if !kernel.Cholesky(w.factor) {
		kernel.Submatrix(w.factor, w.covariance, known)
		w.factor = factored(w.factor)
	}
}

// prepare sets the known pixels and the regressors.
func (w *whitener) prepare(known []int32, means [][]float32) {
	w.factorize(known)
	w.constant = slices.Repeat([]float32{1}, len(known))
	kernel.SolveLower(w.factor, kernel.View(w.constant, 1, len(known)))
	plane.Scale(w.constant, 1/plane.Sqrt(kernel.Dot(w.constant, w.constant)))
	w.means = kernel.NewMat(len(means), len(known))
	for i, m := range means {
		copy(w.means.Row(i), w.whiten(m))
	}
}

// scaled returns the known pixels of an image, whitened.
func (w *whitener) scaled(image []float32) []float32 {
	white := pick(image, w.known)
	kernel.SolveLower(w.factor, kernel.View(white, 1, len(white)))
	return white
}

// whiten is scaled, with any constant taken out.
func (w *whitener) whiten(image []float32) []float32 {
	white := w.scaled(image)
	kernel.Axpy(white, -kernel.Dot(white, w.constant), w.constant)
	return white
}

// positiveLevels returns the least-squares levels of the rows that are at least
// faintestGain, and the squared residual. It overwrites the image.
func positiveLevels(rows kernel.Mat, image []float32) (levels []float32, distance float32) {
	const sweeps = 50
	levels = make([]float32, rows.Rows)
	for range sweeps {
		for i, old := range levels {
			row := rows.Row(i)
			levels[i] = max(faintestGain, old+kernel.Dot(row, image)/(kernel.Dot(row, row)+1e-12))
			kernel.Axpy(image, old-levels[i], row)
		}
	}
	return levels, kernel.Dot(image, image)
}
