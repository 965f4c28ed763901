// Package nn runs small convolutional networks: their layers, the forward and backward passes, and the file
// of their weights. All of the arithmetic is the kernel's matrix products, on the calling goroutine.
package nn

import (
	"slices"

	"chilasso/internal/sys/kernel"
)

// Net is a chain of layers with their weights. It may be shared among goroutines.
type Net struct {
	Layers []Layer
	inputs int
}

// New returns a network with no layers yet, for an input of so many channels.
func New(inputs int) *Net { return &Net{inputs: inputs} }

// Add appends a layer of zeros with so many channels out, and returns its index. Unless skip is NoSkip, the output of
// that layer is added to this one's. The sum then passes a leaky rectifier, if that is asked for.
func (n *Net) Add(kind Kind, out, skip int, rectified bool) int {
	in := n.inputs
	if len(n.Layers) > 0 {
		in = n.Layers[len(n.Layers)-1].out
	}
	n.Layers = append(n.Layers, newLayer(kind, in, out, skip, rectified))
	return len(n.Layers) - 1
}

// AddResidual appends so many rectified 3x3 layers, each of which adds to the one before it, and returns the last index.
func (n *Net) AddResidual(count int) int {
	for range count {
		last := len(n.Layers) - 1
		n.Add(Square, n.Layers[last].out, last, true)
	}
	return len(n.Layers) - 1
}

// Pass is the work space of one goroutine. Its zero value is ready for use.
type Pass struct {
	Input     Tensor
	buffers   []Tensor
	slots     []int    // which buffer holds each layer's output
	gradients []Tensor // of the loss by the input, and then by each layer's output
	winograd  winograd
}

func (p *Pass) before(layer int) *Tensor {
	if layer == 0 {
		return &p.Input
	}
	return &p.buffers[p.slots[layer-1]]
}

// Forward returns the network's output for p.Input. It holds until p is used again.
func (n *Net) Forward(p *Pass) *Tensor {
	p.slots = p.slots[:0]
	var busyUntil []int // the last layer that reads each buffer
	for i := range n.Layers {
		slot := slices.IndexFunc(busyUntil, func(reader int) bool { return reader < i })
		if slot < 0 {
			slot, busyUntil = len(busyUntil), append(busyUntil, 0)
		}
		busyUntil[slot], p.slots = i+1, append(p.slots, slot)
		for j, l := range n.Layers {
			if l.skip == i {
				busyUntil[slot] = j
			}
		}
	}
	return n.run(p)
}

// Record is Forward that keeps every layer's output, as Gradient.Add needs.
func (n *Net) Record(p *Pass) *Tensor {
	p.slots = p.slots[:0]
	for i := range n.Layers {
		p.slots = append(p.slots, i)
	}
	return n.run(p)
}

func (n *Net) run(p *Pass) *Tensor {
	for len(p.buffers) < len(n.Layers) {
		p.buffers = append(p.buffers, Tensor{})
	}
	for i := range n.Layers {
		l, in, out := &n.Layers[i], p.before(i), p.before(i+1)
		width, height := l.outputSize(in)
		out.reshape(width, height, l.out)
		out.fill(l.Bias)
		if l.skip != NoSkip {
			kernel.Axpy(out.data, 1, p.before(l.skip+1).data)
		}
		l.apply(out, in, &p.winograd)
		if l.rectified {
			rectify(out.data, out.data)
		}
		out.clearFrame()
	}
	return p.before(len(n.Layers))
}
