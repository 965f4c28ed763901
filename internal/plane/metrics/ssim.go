package metrics

import "math"

// The constants of Wang, Bovik, Sheikh and Simoncelli (2004).
const (
	windowRadius = 5
	windowSigma  = 1.5
	luminanceK   = 0.01
	contrastK    = 0.03
)

// moments are weighted sums over a window of two images x and y.
type moments struct{ x, y, xx, yy, xy float64 }

// SSIM returns the mean structural similarity over all planes and all 11x11
// Gaussian windows that lie inside the image, for samples that span a range
// of peak. The window shrinks to fit a smaller image.
func SSIM(estimate, truth []float32, width, height int, peak float64) float64 {
	weights := gaussian(min(windowRadius, (width-1)/2, (height-1)/2))
	columns := make([]moments, width)
	var sum, n float64
	for plane := 0; plane < len(truth); plane += width * height {
		for top := 0; top+len(weights) <= height; top++ {
			sumColumns(columns, estimate[plane+top*width:], truth[plane+top*width:], weights)
			for left := 0; left+len(weights) <= width; left++ {
				if s := similarity(columns[left:], weights, peak); !math.IsNaN(s) {
					sum += s
					n++
				}
			}
		}
	}
	return sum / n
}

func gaussian(radius int) []float64 {
	weights := make([]float64, 2*radius+1)
	var total float64
	for i := range weights {
		d := float64(i-radius) / windowSigma
		weights[i] = math.Exp(-d * d / 2)
		total += weights[i]
	}
	for i := range weights {
		weights[i] /= total
	}
	return weights
}

// sumColumns applies the window's vertical half to the rows that xs and ys start with.
func sumColumns(columns []moments, xs, ys []float32, weights []float64) {
	clear(columns)
	for row, w := range weights {
		for i := range columns {
			x, y, m := float64(xs[row*len(columns)+i]), float64(ys[row*len(columns)+i]), &columns[i]
			m.x += w * x
			m.y += w * y
			m.xx += w * x * x
			m.yy += w * y * y
			m.xy += w * x * y
		}
	}
}

// similarity applies the window's horizontal half to the first columns and scores the window.
func similarity(columns []moments, weights []float64, peak float64) float64 {
	var m moments
	for i, w := range weights {
		c := &columns[i]
		m = moments{m.x + w*c.x, m.y + w*c.y, m.xx + w*c.xx, m.yy + w*c.yy, m.xy + w*c.xy}
	}
	c1, c2 := luminanceK*luminanceK*peak*peak, contrastK*contrastK*peak*peak
	squares := m.x*m.x + m.y*m.y
	return (2*m.x*m.y + c1) * (2*(m.xy-m.x*m.y) + c2) / ((squares + c1) * (m.xx + m.yy - squares + c2))
}
