package metrics

import (
	"math"
	"slices"
	"testing"
)

const width, height = 31, 24

func pair() (estimate, truth []float32) {
	for y := range height {
		for x := range width {
			t := float32((x*7+y*y*3)%17) / 16
			estimate, truth = append(estimate, 0.8*t+float32(x*y%5)/20), append(truth, t)
		}
	}
	return estimate, truth
}

func near(t *testing.T, what string, got, want float64) {
	t.Helper()
	if !(math.Abs(got-want) < 1e-5) {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

// The figures are scikit-image's, with Gaussian weights and population covariances.
func TestScoresMatchAnIndependentImplementation(t *testing.T) {
	const ssim, psnr = 0.936574682691, 19.876100116735216
	estimate, truth := pair()
	near(t, "SSIM", SSIM(estimate, truth, width, height, 1), ssim)
	near(t, "PSNR", PSNR(estimate, truth, 1), psnr)
	near(t, "SSIM with a second, perfect plane",
		SSIM(slices.Concat(estimate, truth), slices.Concat(truth, truth), width, height, 1), (ssim+1)/2)
	for i := range truth {
		estimate[i] *= 4000
		truth[i] *= 4000
	}
	near(t, "SSIM in other units", SSIM(estimate, truth, width, height, 4000), ssim)
	near(t, "PSNR in other units", PSNR(estimate, truth, 4000), psnr)
}

func TestMissingSamplesAreLeftOut(t *testing.T) {
	nan := float32(math.NaN())
	near(t, "MSE", MSE([]float32{1, nan, 5, 0}, []float32{0, 1, nan, 3}), 5)
	_, truth := pair()
	holed := slices.Clone(truth)
	holed[40] = nan
	near(t, "SSIM", SSIM(holed, truth, width, height, 1), 1)
}

func TestLayerPSNRIgnoresAnOffset(t *testing.T) {
	near(t, "PSNR", LayerPSNR([]float32{0.6, 0.4}, []float32{0, 0}, 1), 20)
}

func TestSSIMOfAnImageSmallerThanTheWindow(t *testing.T) {
	near(t, "SSIM", SSIM([]float32{0.5, 0.5}, []float32{0.25, 0.25}, 2, 1, 1), 0.2501/0.3126)
}

func TestPeakFollowsTheUnits(t *testing.T) {
	near(t, "peak of a picture", Peak([]float32{0.2, 0.7}), 1)
	near(t, "peak of elevations", Peak([]float32{300, float32(math.NaN()), 1800}), 1500)
	near(t, "peak of tiny counts, times 1e9", 1e9*Peak([]float32{1e-9, 4e-9}), 3)
}

func TestVarianceFarFromZero(t *testing.T) {
	near(t, "variance", Variance([]float32{1e7, 1e7 + 2, float32(math.NaN()), 1e7 + 4, 1e7 + 6}), 5)
}
