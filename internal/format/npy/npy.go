// Package npy reads and writes NumPy's .npy files of real numbers, as plain
// arrays and as images. It checks a header before it allocates anything for it.
package npy

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"unsafe"

	"chilasso/internal/format/raster"
	"chilasso/internal/sys/hugepage"
)

// DefaultLimit is a limit on the elements of an array: one gigabyte of float32.
const DefaultLimit = 1 << 28

// block is the number of elements converted at a time.
const block = 1 << 13

// writeSize bounds the bytes of one write, so that a writer can be cancelled.
const writeSize = 1 << 20

// ErrTooLarge is the error for an array with more elements than the limit.
var ErrTooLarge = errors.New("array too large")

// Element is a type that arrays are read into and written from.
type Element interface {
	uint8 | int32 | int64 | float32 | float64
}

// Read returns the shape and the elements, in C order, of an array of any real
// type, byte order and memory order. Numbers are converted, not scaled, and
// an integer T must hold them exactly. Memory grows only as data arrives.
func Read[T Element](r io.Reader, limit int) (shape []int, data []T, err error) {
	return read[T](r, limit, 0)
}

// read allocates at once as many elements as a reader of a known size can hold.
func read[T Element](r io.Reader, limit int, size int64) (shape []int, data []T, err error) {
	h, err := readHeader(r)
	if err != nil {
		return nil, nil, err
	}
	if h.count > limit {
		return nil, nil, fmt.Errorf("%w: shape %s has %d elements and the limit is %d", ErrTooLarge, FormatShape(h.shape), h.count, limit)
	}
	data = hugepage.Make[T](int(min(int64(h.count), size/int64(h.sample.Bits/8))))[:0]
	for len(data) < h.count {
		if len(data) == cap(data) {
			data = slices.Grow(data, min(h.count-len(data), 3*len(data)+block))
		}
		part := data[len(data):min(cap(data), h.count)]
		if err := fill(h, r, part); err != nil {
			return nil, nil, err
		}
		data = data[:len(data)+len(part)]
	}
	if h.fortran && len(h.shape) > 1 {
		stored, at := slices.Clone(data), newWalk(h.shape, cStrides(h.shape), true)
		for _, v := range stored {
			data[at.next()] = v
		}
	}
	return h.shape, data, nil
}

// fill reads the next len(dst) elements.
func fill[T Element](h *header, r io.Reader, dst []T) error {
	if h.sample == sampleOf[T]() && h.order == nativeOrder {
		_, err := io.ReadFull(r, bytesOf(dst))
		return raster.Damaged(err)
	}
	whole := sampleOf[T]().Kind != raster.Float
	return h.blocks(r, len(dst), func(raw []uint64) error {
		for i, v := range raw {
			number := h.sample.Number(v)
			if dst[i] = T(number); whole && float64(dst[i]) != number {
				return raster.Malformed("the array holds %v, which is not of type %T", number, T(0))
			}
		}
		dst = dst[len(raw):]
		return nil
	})
}

// ReadFile is Read on a file. Errors name the path.
func ReadFile[T Element](path string, limit int) (shape []int, data []T, err error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, nil, err
	}
	defer func() { _ = f.Close() }() // it was only read
	info, err := f.Stat()
	if err != nil {
		return nil, nil, err
	} else if info.IsDir() {
		return nil, nil, fmt.Errorf("%s is a folder, not a .npy file", path)
	}
	if shape, data, err = read[T](f, limit, info.Size()); err != nil {
		return nil, nil, fmt.Errorf("%s: %w", path, err)
	}
	return shape, data, nil
}

// Write writes elements given in C order.
func Write[T Element](w io.Writer, shape []int, data []T) error {
	count := 1
	for _, side := range shape {
		count *= side
	}
	if count != len(data) {
		return fmt.Errorf("%d elements do not make an array of shape %s", len(data), FormatShape(shape))
	}
	if err := WriteHeader(w, shape, sampleOf[T]()); err != nil {
		return err
	}
	if nativeOrder != raster.LittleEndian {
		return binary.Write(w, binary.LittleEndian, data)
	}
	for part := range slices.Chunk(bytesOf(data), writeSize) {
		if _, err := w.Write(part); err != nil {
			return err
		}
	}
	return nil
}

// nativeOrder is that of this processor's memory.
var nativeOrder = raster.Order(binary.NativeEndian.Uint16([]byte{0, 1}) == 1)

// bytesOf returns the memory of data, which saves converting large arrays one element at a time.
func bytesOf[T Element](data []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(data))), len(data)*int(unsafe.Sizeof(T(0))))
}

func sampleOf[T Element]() raster.Sample {
	switch any(T(0)).(type) {
	case uint8:
		return raster.Uint(8)
	case int32:
		return raster.Int(32)
	case int64:
		return raster.Int(64)
	case float32:
		return raster.Real(32)
	}
	return raster.Real(64)
}

// blocks passes the next count raw elements to use in the order in which they are stored.
func (h *header) blocks(r io.Reader, count int, use func(raw []uint64) error) error {
	size := h.sample.Bits / 8
	raw, packed := make([]uint64, min(block, count)), make([]byte, min(block, count)*size)
	for left := count; left > 0; left -= block {
		n := min(left, block)
		if _, err := io.ReadFull(r, packed[:n*size]); err != nil {
			return raster.Damaged(err)
		}
		raster.Unpack(raw[:n], packed, h.sample.Bits, h.order)
		for i := 0; h.sample.Max == 1 && i < n; i++ {
			raw[i] = min(raw[i], 1) // any byte but 0 is true
		}
		if err := use(raw[:n]); err != nil {
			return err
		}
	}
	return nil
}

func cStrides(shape []int) []int {
	strides, stride := make([]int, len(shape)), 1
	for axis, side := range slices.Backward(shape) {
		strides[axis] = stride
		stride *= side
	}
	return strides
}

// A walk gives the destination of each element in the order of storage.
type walk struct {
	axes []axis // the fastest first
	at   int
}

type axis struct{ side, stride, index int }

func newWalk(shape, strides []int, fortran bool) *walk {
	w := new(walk)
	for i, side := range shape {
		if side > 1 {
			w.axes = append(w.axes, axis{side: side, stride: strides[i]})
		}
	}
	if !fortran {
		slices.Reverse(w.axes)
	}
	return w
}

func (w *walk) next() int {
	at := w.at
	for i := range w.axes {
		a := &w.axes[i]
		w.at += a.stride
		if a.index++; a.index < a.side {
			break
		}
		w.at -= a.side * a.stride
		a.index = 0
	}
	return at
}
