package raster

import "encoding/binary"

// Order is the order of the bytes in a sample. Samples that are not a whole
// number of bytes always start with their highest bit.
type Order bool

// The two orders.
const (
	LittleEndian Order = false
	BigEndian    Order = true
)

// Halves returns where the high and the low byte of a 16-bit sample lie.
func (o Order) Halves() (high, low int) {
	if o == BigEndian {
		return 0, 1
	}
	return 1, 0
}

// PackedSize returns the number of bytes that hold n samples.
func PackedSize(n, bits int) int { return (n*bits + 7) / 8 }

// Unpack fills dst with the raw samples at the start of src.
func Unpack(dst []uint64, src []byte, bits int, order Order) {
	switch {
	case bits == 8:
		for i := range dst {
			dst[i] = uint64(src[i])
		}
	case bits == 16 && order == BigEndian:
		for i := range dst {
			dst[i] = uint64(binary.BigEndian.Uint16(src[2*i:]))
		}
	case bits == 32 && order == LittleEndian:
		for i := range dst {
			dst[i] = uint64(binary.LittleEndian.Uint32(src[4*i:]))
		}
	case bits%8 == 0 && order == LittleEndian:
		size := bits / 8
		for i := range dst {
			var v uint64
			for k, b := range src[i*size : (i+1)*size] {
				v |= uint64(b) << (8 * k)
			}
			dst[i] = v
		}
	default:
		var buffer uint64
		held, next := 0, 0
		for i := range dst {
			for ; held < bits; held, next = held+8, next+1 {
				buffer = buffer<<8 | uint64(src[next])
			}
			held -= bits
			dst[i] = buffer >> held & (1<<bits - 1)
		}
	}
}

// Pack is the inverse of Unpack. It pads the last byte with zeros.
func Pack(dst []byte, src []uint64, bits int, order Order) {
	switch {
	case bits == 8:
		for i, v := range src {
			dst[i] = byte(v)
		}
	case bits == 16 && order == BigEndian:
		for i, v := range src {
			binary.BigEndian.PutUint16(dst[2*i:], uint16(v))
		}
	case bits == 32 && order == LittleEndian:
		for i, v := range src {
			binary.LittleEndian.PutUint32(dst[4*i:], uint32(v))
		}
	case bits%8 == 0 && order == LittleEndian:
		size := bits / 8
		for i, v := range src {
			for k := range size {
				dst[i*size+k] = byte(v >> (8 * k))
			}
		}
	default:
		var buffer uint64
		held, next := 0, 0
		for _, v := range src {
			buffer = buffer<<bits | v
			for held += bits; held >= 8; next++ {
				held -= 8
				dst[next] = byte(buffer >> held)
			}
		}
		if held > 0 {
			dst[next] = byte(buffer << (8 - held))
		}
	}
}
