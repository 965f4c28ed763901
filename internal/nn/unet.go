// Package nn is a small convolutional network: its shape,
// its forward and backward passes, and the file of its weights.
//
// It is a U-Net of four sizes. All of its arithmetic is the kernel's matrix
// products, on the calling goroutine.
package nn

import (
	"encoding/binary"
	"fmt"
	"math"

	"chilasso/internal/sys/kernel"
)

// Multiple divides the width and the height of every input.
const Multiple = 8

// Whole returns the least multiple of Multiple from n up.
func Whole(n int) int { return (n + Multiple - 1) / Multiple * Multiple }

// widths are the channels at each size. Wider is more accurate, and slower by the square.
var widths = [...]int{16, 32, 48, 64}

// deepLayers work at the smallest size. Each lets a pixel see 8 pixels further.
const deepLayers = 4

// Net is a network's weights. It may be shared among goroutines.
type Net struct{ Layers []Layer }

// New returns a network of zeros with the given channels in and out.
func New(inputs, outputs int) *Net {
	n, channels := &Net{}, inputs
	add := func(k kind, out, skip int, rectified bool) int {
		n.Layers, channels = append(n.Layers, newLayer(k, channels, out, skip, rectified)), out
		return len(n.Layers) - 1
	}
	last := add(square, widths[0], noSkip, true)
	var across []int
	for size, width := range widths[:len(widths)-1] {
		across = append(across, add(square, width, last, true))
		last = add(halving, widths[size+1], noSkip, true)
	}
	for range deepLayers {
		last = add(square, channels, last, true)
	}
	for size := len(across) - 1; size >= 0; size-- {
		last = add(doubling, widths[size], across[size], false)
		add(square, widths[size], last, true)
	}
	add(pointwise, outputs, noSkip, false)
	return n
}

// Pass is the work space of one goroutine. Its zero value is ready for use.
type Pass struct {
	Input     Tensor
	outputs   []Tensor // of each layer
	gradients []Tensor // of the loss by each of the outputs
}

func (p *Pass) before(layer int) *Tensor {
	if layer == 0 {
		return &p.Input
	}
	return &p.outputs[layer-1]
}

// Forward returns the network's output for p.Input. It holds until p is used again.
func (n *Net) Forward(p *Pass) *Tensor {
	if p.outputs == nil {
		p.outputs = make([]Tensor, len(n.Layers))
	}
	for i := range n.Layers {
		l, in, out := &n.Layers[i], p.before(i), &p.outputs[i]
		width, height := l.outputSize(in)
		out.reshape(width, height, l.out)
		out.fill(l.Bias)
		if l.skip != noSkip {
			kernel.Axpy(out.data, 1, p.outputs[l.skip].data)
		}
		l.products(out, in, kernel.MulAddWindows)
		if l.rectified {
			rectify(out.data, out.data)
		}
		out.clearFrame()
	}
	return p.before(len(n.Layers))
}

// Parameters returns the weights and then the bias of each layer, sharing their storage.
func (n *Net) Parameters() (all [][]float32) {
	for _, l := range n.Layers {
		all = append(all, l.Weights.Data, l.Bias)
	}
	return all
}

// Bytes returns the parameters in order, each as the upper half of a float32, little-endian.
func (n *Net) Bytes() (data []byte) {
	for _, values := range n.Parameters() {
		for _, v := range values {
			data = binary.LittleEndian.AppendUint16(data, uint16((math.Float32bits(v)+1<<15)>>16))
		}
	}
	return data
}

// SetBytes reads what Bytes returned.
func (n *Net) SetBytes(data []byte) error {
	want := 0
	for _, values := range n.Parameters() {
		want += 2 * len(values)
	}
	if len(data) != want {
		return fmt.Errorf("the weights have %d bytes, and the network needs %d", len(data), want)
	}
	for _, values := range n.Parameters() {
		for i := range values {
			values[i], data = math.Float32frombits(uint32(binary.LittleEndian.Uint16(data))<<16), data[2:]
		}
	}
	return nil
}
