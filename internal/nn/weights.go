package nn

import (
	"encoding/binary"
	"fmt"
	"math"
)

// Parameters returns the weights and then the bias of each layer of some networks, sharing their storage.
func Parameters(nets ...*Net) (all [][]float32) {
	for _, n := range nets {
		for _, l := range n.Layers {
			all = append(all, l.Weights.Data, l.Bias)
		}
	}
	return all
}

// Encode returns the parameters in order, each as a little-endian bfloat16.
func Encode(nets ...*Net) (data []byte) {
	for _, values := range Parameters(nets...) {
		for _, v := range values {
			data = binary.LittleEndian.AppendUint16(data, uint16((math.Float32bits(v)+1<<15)>>16))
		}
	}
	return data
}

// Decode reads what Encode returned into networks of the same shapes.
func Decode(data []byte, nets ...*Net) error {
	want := 0
	for _, values := range Parameters(nets...) {
		want += 2 * len(values)
	}
	if len(data) != want {
		return fmt.Errorf("the weights have %d bytes, and the network needs %d", len(data), want)
	}
	for _, values := range Parameters(nets...) {
		for i := range values {
			values[i], data = math.Float32frombits(uint32(binary.LittleEndian.Uint16(data))<<16), data[2:]
		}
	}
	return nil
}
