package nn

import "chilasso/internal/sys/kernel"

// Tensor is an image of several channels inside a frame of zeros one pixel wide.
type Tensor struct {
	Width, Height, Channels int
	data                    []float32 // data[((y+1)*(Width+2)+x+1)*Channels+c]
}

// Resize makes t a tensor of zeros, in its own storage if that is large enough.
func (t *Tensor) Resize(width, height, channels int) {
	t.reshape(width, height, channels)
	clear(t.data)
}

// reshape is Resize that leaves anything in the tensor and its frame.
func (t *Tensor) reshape(width, height, channels int) {
	n := (width + 2) * (height + 2) * channels
	if cap(t.data) < n {
		t.data = kernel.NewMat(1, n).Data
	}
	*t = Tensor{width, height, channels, t.data[:n]}
}

// Row returns the pixels of one row, with the channels of each side by side.
func (t *Tensor) Row(y int) []float32 {
	return t.data[t.index(0, y)*t.Channels:][:t.Width*t.Channels]
}

func (t *Tensor) index(x, y int) int { return (y+1)*(t.Width+2) + x + 1 }

// windows returns a matrix whose rows are runs of span pixels. The first starts
// at the pixel with the given index, and each other step pixels further on.
func (t *Tensor) windows(first, rows, span, step int) kernel.Mat {
	return kernel.Mat{Rows: rows, Cols: span * t.Channels, Stride: step * t.Channels, Data: t.data[first*t.Channels:]}
}

func (t *Tensor) clearFrame() {
	c := t.Channels
	clear(t.data[:t.index(0, 0)*c])
	for y := range t.Height {
		clear(t.data[t.index(t.Width, y)*c:][:2*c])
	}
	clear(t.data[t.index(0, t.Height)*c:])
}

// fill sets every pixel, and the frame, to the given channels.
func (t *Tensor) fill(pixel []float32) {
	line := t.data[:(t.Width+2)*t.Channels]
	for done := copy(line, pixel); done < len(line); done *= 2 {
		copy(line[done:], line[:done])
	}
	for done := len(line); done < len(t.data); done += len(line) {
		copy(t.data[done:], line)
	}
}

// leak is the rectifier's slope below zero. Without it, whole layers fall silent in training.
const leak = 0.1

// rectify multiplies the values by the rectifier's slope at the signs.
func rectify(values, signs []float32) { kernel.Rectify(values[:len(signs)], signs, leak) }

// rows returns a run of rows with their frame. The frame's own are -1 and t.Height.
func (t *Tensor) rows(first, end int) kernel.Mat {
	return kernel.View(t.data[t.index(-1, first)*t.Channels:t.index(-1, end)*t.Channels], end-first, (t.Width+2)*t.Channels)
}
