package nn

import (
	"math"
	"math/rand/v2"

	"chilasso/internal/sys/kernel"
)

// skipGain scales the first weights of a layer that adds to an earlier one, so
// that the sums do not grow with the depth.
const skipGain = 0.4

// Randomize draws the weights that training starts from.
func (n *Net) Randomize(random *rand.Rand) {
	for i, l := range n.Layers {
		spread := math.Sqrt(2 / float64(l.Weights.Rows))
		if l.skip != NoSkip || i == len(n.Layers)-1 {
			spread *= skipGain
		}
		for j := range l.Weights.Data {
			l.Weights.Data[j] = float32(spread * random.NormFloat64())
		}
	}
}

// Gradient sums the derivatives of a loss over examples, in the shape of the network.
type Gradient struct {
	Net
	adjoints []Layer
}

// NewGradient returns an empty sum, which holds until the weights of n change.
func (n *Net) NewGradient() *Gradient {
	g := &Gradient{}
	for _, l := range n.Layers {
		g.Layers = append(g.Layers, newLayer(l.kind, l.in, l.out, l.skip, l.rectified))
		g.adjoints = append(g.adjoints, l.adjoint())
	}
	return g
}

// addPixels adds all the pixels of t to sum.
func addPixels(sum []float32, t *Tensor) {
	columns := make([]float32, t.Width*t.Channels)
	for y := range t.Height {
		kernel.Axpy(columns, 1, t.Row(y))
	}
	for x := range t.Width {
		kernel.Axpy(sum, 1, columns[x*t.Channels:][:t.Channels])
	}
}

// Add adds the example that p has just recorded, given the loss's gradient by the network's output.
func (g *Gradient) Add(p *Pass, byOutput *Tensor) {
	if p.gradients == nil {
		p.gradients = make([]Tensor, len(g.Layers)+1)
	}
	for i := range g.Layers {
		out := p.before(i + 1)
		p.gradients[i+1].Resize(out.Width, out.Height, out.Channels)
	}
	copy(p.gradients[len(g.Layers)].data, byOutput.data)
	for i := len(g.Layers) - 1; i >= 0; i-- {
		l, back := &g.Layers[i], &p.gradients[i+1]
		back.clearFrame()
		if l.rectified {
			rectify(back.data, p.before(i+1).data)
		}
		addPixels(l.Bias, back)
		if l.kind == Square {
			p.winograd.correlate(l, back, p.before(i))
		} else {
			l.products(back, p.before(i), addWeightGradient)
		}
		if l.skip != NoSkip {
			kernel.Axpy(p.gradients[l.skip+1].data, 1, back.data)
		}
		if i > 0 {
			g.adjoints[i].apply(&p.gradients[i], back, &p.winograd)
		}
	}
}

// ByInput returns the loss's gradient by the input of the example that was just added.
func (g *Gradient) ByInput(p *Pass) *Tensor {
	p.gradients[0].Resize(p.Input.Width, p.Input.Height, p.Input.Channels)
	g.adjoints[0].apply(&p.gradients[0], &p.gradients[1], &p.winograd)
	return &p.gradients[0]
}
