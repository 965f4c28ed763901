package raster

import (
	"encoding/binary"
	"math"
)

// Direct reports whether s is one of the types of nearly all scans, which
// go between bytes and float32 in one step, without becoming raw samples.
func (s Sample) Direct() bool { return s == Uint(8) || s == Uint(16) || s == Real(32) }

var byteValues = func() (values [256]float32) {
	for i := range values {
		values[i] = Uint(8).Value(uint64(i))
	}
	return values
}()

// Load sets dst to the values of sample c in packed pixels of n samples. The type must be Direct.
func (s Sample) Load(dst []float32, packed []byte, c, n int, order Order) {
	size := s.Bits / 8
	at, step := c*size, n*size
	switch {
	case size == 1:
		for i := range dst {
			dst[i] = byteValues[packed[at]]
			at += step
		}
	case size == 2:
		high, low := order.Halves()
		for i := range dst {
			dst[i] = float32(int32(packed[at+high])<<8|int32(packed[at+low])) / math.MaxUint16
			at += step
		}
	case order == BigEndian:
		for i := range dst {
			dst[i] = math.Float32frombits(binary.BigEndian.Uint32(packed[at:]))
			at += step
		}
	default:
		for i := range dst {
			dst[i] = math.Float32frombits(binary.LittleEndian.Uint32(packed[at:]))
			at += step
		}
	}
}

// store is the inverse of Load.
func (r *Rows) store(packed []byte, values []float32, c, n int, order Order) {
	size := r.Sample.Bits / 8
	at, step := c*size, n*size
	switch {
	case size == 1:
		for _, v := range values {
			if packed[at] = byte(level(v, math.MaxUint8)); !inUnit(v) {
				packed[at] = byte(r.counted(v))
			}
			at += step
		}
	case size == 2:
		high, low := order.Halves()
		for _, v := range values {
			raw := level(v, math.MaxUint16)
			if !inUnit(v) {
				raw = r.counted(v)
			}
			packed[at+high], packed[at+low] = byte(raw>>8), byte(raw)
			at += step
		}
	case order == BigEndian:
		for _, v := range values {
			binary.BigEndian.PutUint32(packed[at:], math.Float32bits(v))
			at += step
		}
	default:
		for _, v := range values {
			binary.LittleEndian.PutUint32(packed[at:], math.Float32bits(v))
			at += step
		}
	}
}

// inUnit reports whether v is in 0..1 and is not -0, in one comparison.
func inUnit(v float32) bool { return math.Float32bits(v) <= math.Float32bits(1) }

// level rounds a value in 0..1 to an integer type of up to 24 bits.
func level(v float32, white float64) uint64 { return uint64(int32(float64(v)*white + 0.5)) }
