package notch

import (
	"image"
	"math"
	"math/rand/v2"
	"testing"

	"chilasso/internal/plane"
	"chilasso/patches"
)

func TestPeaksAreTheWavesAndNotTheNoise(t *testing.T) {
	const side = 320
	random, waves := rand.New(rand.NewPCG(1, 1)), patches.NewPlane(side, side)
	noisy := plane.Like(waves)
	for i := range waves.Pix {
		x, y := float64(i%side), float64(i/side)
		waves.Pix[i] = float32(math.Cos(0.9*x+0.5*y+x*x/4000) + 0.5*math.Sin(2.4*y))
		noisy.Pix[i] = waves.Pix[i] + float32(random.NormFloat64())
	}
	miss := plane.Window(plane.Images([]plane.Plane{plane.Minus(New(128, 20, 14).Peaks(noisy), waves)})[0], image.Rect(64, 64, side-64, side-64))
	if left := plane.MeanSquare(miss.Pix); left > 0.012 {
		t.Errorf("the error has %v of the noise's power", left)
	}
}
