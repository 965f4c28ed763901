package raster

import (
	"fmt"
	"math"
)

// Kind says how the bits of a sample are to be read.
type Kind int

// The kinds of sample.
const (
	Unsigned Kind = iota
	Signed
	Float
)

// Sample is the type of a stored number. A raw sample is its bits in the low end of a uint64.
//
// Integers map to 0..1 and floats to themselves. Signed integers of over 16
// bits map to -1..1 instead: they mostly hold small numbers, which float32
// can tell apart near 0 but not near 0.5.
type Sample struct {
	Kind Kind
	Bits int
	Max  uint64 // of an integer: the number that maps to 1
}

// Uint returns the unsigned integer type of 1 to 64 bits.
func Uint(bits int) Sample { return Sample{Unsigned, bits, math.MaxUint64 >> (64 - bits)} }

// Int returns the two's complement type of 2 to 64 bits.
func Int(bits int) Sample { return Sample{Signed, bits, math.MaxUint64 >> (65 - bits)} }

// Real returns the floating-point type of 16, 24, 32 or 64 bits.
func Real(bits int) Sample { return Sample{Kind: Float, Bits: bits} }

func (s Sample) String() string {
	return fmt.Sprintf("%d-bit%s", s.Bits, [...]string{"", " signed", " float"}[s.Kind])
}

// wide reports whether float32 is too short to tell all samples apart.
func (s Sample) wide() bool { return s.Bits > 32 || s.Kind != Float && s.Bits > 24 }

// Span returns the numbers that map to 0 and to 1.
func (s Sample) Span() (zero, one float64) {
	switch {
	case s.Kind == Float:
		return 0, 1
	case s.Kind == Signed && s.Bits <= 16:
		return -float64(s.Max) - 1, float64(s.Max)
	}
	return 0, float64(s.Max)
}

// Number returns the number that a raw sample stands for.
func (s Sample) Number(raw uint64) float64 {
	switch {
	case s.Kind == Unsigned:
		return float64(raw)
	case s.Kind == Signed:
		return float64(int64(raw<<(64-s.Bits)) >> (64 - s.Bits))
	case s.Bits == 32:
		return float64(math.Float32frombits(uint32(raw)))
	case s.Bits == 64:
		return math.Float64frombits(raw)
	}
	return s.shortFloat().number(raw)
}

// Store returns the raw sample for a number in the units of the file, and whether the type has that number.
// A float has the nearest one.
func (s Sample) Store(number float64) (raw uint64, ok bool) {
	switch {
	case s == Real(64):
		return math.Float64bits(number), true
	case s.Kind == Float:
		raw, clipped := s.Raw(float32(number))
		return raw, !clipped
	case number != math.Trunc(number) || number > float64(s.Max):
		return 0, false
	case number == float64(s.Max): // which float64 may have rounded up
		return s.Max, true
	case s.Kind == Unsigned:
		return uint64(max(number, 0)), number >= 0
	}
	lowest := -float64(s.Max) - 1
	return uint64(int64(max(number, lowest))) & Uint(s.Bits).Max, number >= lowest
}

// Scale maps a number in the units of the file to a pixel value.
func (s Sample) Scale(number float64) float32 {
	zero, one := s.Span()
	return float32((number - zero) / (one - zero))
}

// Value maps a raw sample to a pixel value.
func (s Sample) Value(raw uint64) float32 { return s.Scale(s.Number(raw)) }

// Raw returns the sample nearest to a pixel value, and whether the value lay
// outside the range of the type. In an integer type NaN becomes the number 0.
func (s Sample) Raw(value float32) (raw uint64, clipped bool) {
	v := float64(value)
	switch {
	case s == Real(32):
		return uint64(math.Float32bits(value)), false
	case s == Real(64):
		return math.Float64bits(v), false
	case s.Kind == Float:
		return s.shortFloat().raw(v)
	case math.IsNaN(v):
		return 0, false
	}
	zero, one := s.Span()
	v = math.Floor(float64(v*(one-zero)) + 0.5 + zero)
	switch {
	case v >= one:
		return s.Max, v > one
	case s.Kind == Unsigned:
		return uint64(max(v, 0)), v < 0
	}
	lowest := -one - 1
	return uint64(int64(max(v, lowest))) & (2*s.Max + 1), v < lowest
}

// values sets dst[i] to the Value of raw[i*stride].
func (s Sample) values(dst []float32, raw []uint64, stride int) {
	if s.Kind == Unsigned && !s.wide() {
		one := float32(s.Max)
		for i := range dst {
			dst[i] = float32(int32(raw[i*stride])) / one
		}
		return
	}
	for i := range dst {
		dst[i] = s.Value(raw[i*stride])
	}
}

// shortFloat is a format like those of IEEE 754, given by the bits of its two fields.
type shortFloat struct{ exponent, fraction int }

func (s Sample) shortFloat() shortFloat {
	if s.Bits == 16 {
		return shortFloat{5, 10}
	}
	return shortFloat{7, 16}
}

func (f shortFloat) bias() int        { return 1<<(f.exponent-1) - 1 }
func (f shortFloat) infinity() uint64 { return (1<<f.exponent - 1) << f.fraction }
func (f shortFloat) sign() uint64     { return 1 << (f.exponent + f.fraction) }

func (f shortFloat) number(raw uint64) float64 {
	size := raw &^ f.sign()
	v := math.Inf(1)
	if size > f.infinity() {
		return math.NaN()
	} else if size < f.infinity() {
		exponent := max(1, size>>f.fraction) // subnormal numbers share the lowest exponent
		v = math.Ldexp(float64(size-(exponent-1)<<f.fraction), int(exponent)-f.bias()-f.fraction)
	}
	if raw&f.sign() != 0 {
		return -v
	}
	return v
}

func (f shortFloat) raw(v float64) (raw uint64, clipped bool) {
	if math.IsNaN(v) {
		return f.infinity() | 1<<(f.fraction-1), false
	}
	if math.Signbit(v) {
		raw, v = f.sign(), -v
	}
	if largest := f.infinity() - 1; v > f.number(largest) {
		return raw | largest, true
	}
	exponent := max(1, math.Ilogb(v)+f.bias())
	steps := math.RoundToEven(math.Ldexp(v, f.bias()+f.fraction-exponent))
	return raw | (uint64(exponent-1)<<f.fraction + uint64(steps)), false
}
