package descreen

import (
	"context"
	_ "embed"
	"image"
	"sync"

	"chilasso/internal/clean/notch"
	"chilasso/internal/nn"
	"chilasso/internal/plane"
	"chilasso/internal/sys/parallel"
)

//go:embed weights.bin
var weights []byte

var network = sync.OnceValues(func() (*nn.Net, error) {
	net := Network()
	return net, nn.Decode(weights, net)
})

const (
	// tileSide bounds what the network takes at once. Larger wastes less on the margin, and outgrows the cache.
	tileSide, margin = 352, 24
	// blankContrast is the contrast, as a share of white, below which a place with no narrow-band part is bare paper.
	blankContrast = 0.014
	// Between these probabilities of a screen, the scan gives way to the network's picture.
	shutGate, openGate = 0.1, 0.8
)

// workspace is what one goroutine needs. They are pooled, since a scan has many windows.
type workspace struct {
	pass   nn.Pass
	filter *notch.Filter
}

var workspaces = sync.Pool{New: func() any { return &workspace{filter: NewNotch()} }}

// estimate is the network's view of a window.
type estimate struct {
	picture []plane.Plane // each component as it would be if a screen lay everywhere
	gate    plane.Plane   // the share of that to take; zero where there is no screen
}

// infer runs the network on the luma and any chromas of a window. The bias is added to the log odds of a screen.
func infer(ctx context.Context, components []plane.Plane, bias float32, threads int) (e estimate, err error) {
	net, err := network()
	if err != nil {
		return e, err
	}
	w := workspaces.Get().(*workspace)
	in := NewInput(components, w.filter)
	workspaces.Put(w)
	e = estimate{in.Base, plane.Like(components[0])}
	bounds := image.Rect(0, 0, e.gate.Width, e.gate.Height)
	tiles := nn.Tiles(bounds.Size(), tileSide)
	return e, parallel.For(ctx, threads, len(tiles), func(_, i int) {
		tile := in.busy(tiles[i])
		if tile.Empty() {
			return
		}
		w, around := workspaces.Get().(*workspace), tile.Inset(-margin).Intersect(bounds)
		defer workspaces.Put(w)
		in.load(&w.pass.Input, around)
		out := net.Forward(&w.pass)
		for y := tile.Min.Y; y < tile.Max.Y; y++ {
			from, first := out.Row(y - around.Min.Y)[(tile.Min.X-around.Min.X)*Outputs:], y*bounds.Dx()+tile.Min.X
			for c, p := range e.picture {
				for x, contrast := range in.Contrast.Pix[first:][:tile.Dx()] {
					p.Pix[first+x] += contrast * from[x*Outputs+c]
				}
			}
			for x := range tile.Dx() {
				e.gate.Pix[first+x] = gateOf(from[x*Outputs+Outputs-1] + bias)
			}
		}
	})
}

func gateOf(odds float32) float32 {
	const sure = 3 // log odds beyond either end of the ramp
	if odds > sure || odds < -sure {
		return max(0, min(1, odds))
	}
	return max(0, min(1, (nn.Sigmoid(odds)-shutGate)/(openGate-shutGate)))
}

// busy returns the smallest part of a tile outside which all is bare paper or solid ink.
func (in *Input) busy(tile image.Rectangle) (part image.Rectangle) {
	const cell, every, faintest = 2 * nn.Multiple, 3, 0.15
	for y := tile.Min.Y; y < tile.Max.Y; y += cell {
		for x := tile.Min.X; x < tile.Max.X; x += cell {
			square := image.Rect(x, y, x+cell, y+cell).Intersect(tile)
			first := y*in.Contrast.Width + x
			contrast := 2 * in.Contrast.Pix[first]
			busy := contrast*contrast > leastContrast*leastContrast+blankContrast*blankContrast
			for _, peaks := range in.Channels[3:][:len(in.Base)] {
				for row := 0; row < square.Dy() && !busy; row += every {
					busy = plane.MeanSquare(peaks.Pix[first+row*peaks.Width:][:square.Dx()]) > faintest*faintest
				}
			}
			if busy {
				part = part.Union(square.Inset(-cell))
			}
		}
	}
	return part.Intersect(tile)
}

// load sets a tensor to a part of the input, with zeros up to a whole size.
func (in *Input) load(t *nn.Tensor, area image.Rectangle) {
	t.Resize(nn.Whole(area.Dx()), nn.Whole(area.Dy()), Inputs)
	for y := range area.Dy() {
		to := t.Row(y)
		for k, p := range in.Channels {
			if p.Pix == nil {
				continue
			}
			for x, v := range plane.Row(p, area.Min.Y+y)[area.Min.X:area.Max.X] {
				to[x*Inputs+k] = v
			}
		}
	}
}
