// Package refine corrects the split of a scan into a picture and a texture. A small residual network has learned
// what the patch model and the field get wrong: blotches left in plain areas, and ghosts of edges in the texture.
// It knows no texture itself, and sees all in units of this one's strength.
package refine

import (
	"context"
	_ "embed"
	"image"
	"sync"

	"chilasso/internal/nn"
	"chilasso/patches"
)

//go:embed weights.bin
var weights []byte

var network = sync.OnceValues(func() (*nn.Net, error) {
	net := nn.UNet(Inputs, 1)
	return net, nn.Decode(weights, net)
})

// Split is the luma of a scan as two layers with no missing pixels.
type Split struct {
	Picture, Texture patches.Plane
	// Rival is another estimate of the texture: the Gaussian field's.
	Rival patches.Plane
	// Spectrum is the texture's, on a grid at least as large as the layers.
	Spectrum patches.Plane
}

const (
	tileSide = 520 // larger wastes less on the margins, and needs more memory
	margin   = 48  // around a tile, for context
)

// Residual returns the correction: what should pass from the texture to the picture.
func (s Split) Residual(ctx context.Context, threads int) (patches.Plane, error) {
	residual := patches.NewPlane(s.Picture.Width, s.Picture.Height)
	net, err := network()
	gain := s.unit() * Step
	if err != nil || !(gain > 0) {
		return residual, err
	}
	clues, bounds := s.Clues(), image.Rect(0, 0, residual.Width, residual.Height)
	tiles := nn.Tiles(bounds.Size(), tileSide)
	return residual, net.Sweep(ctx, threads, tiles, margin, bounds, clues.load, func(tile image.Rectangle, row func(int) []float32) {
		for y := tile.Min.Y; y < tile.Max.Y; y++ {
			for x, v := range row(y) {
				residual.Pix[y*residual.Width+tile.Min.X+x] = gain * v
			}
		}
	})
}
