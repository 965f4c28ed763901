package raster

import (
	"bytes"
	"image"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestUnpackKnownBytes(t *testing.T) {
	src := []byte{0x12, 0x34, 0x56, 0x78, 0x9a, 0xbc, 0xde, 0xf0}
	for _, c := range []struct {
		bits  int
		order Order
		want  []uint64
	}{
		{4, LittleEndian, []uint64{1, 2, 3}},
		{12, LittleEndian, []uint64{0x123, 0x456}},
		{16, LittleEndian, []uint64{0x3412, 0x7856}},
		{16, BigEndian, []uint64{0x1234, 0x5678}},
		{24, LittleEndian, []uint64{0x563412}},
		{32, LittleEndian, []uint64{0x78563412}},
		{64, BigEndian, []uint64{0x123456789abcdef0}},
	} {
		got := make([]uint64, len(c.want))
		if Unpack(got, src, c.bits, c.order); !slices.Equal(got, c.want) {
			t.Errorf("%d bits: got %x, want %x", c.bits, got, c.want)
		}
	}
}

func TestPackInvertsUnpack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		bits := rapid.OneOf(rapid.IntRange(1, 32), rapid.Just(64)).Draw(t, "bits")
		order := Order(rapid.Bool().Draw(t, "order"))
		src := rapid.SliceOfN(rapid.Byte(), bits, bits).Draw(t, "bytes")
		raw, packed := make([]uint64, 8), make([]byte, bits)
		Unpack(raw, src, bits, order)
		if Pack(packed, raw, bits, order); !bytes.Equal(packed, src) {
			t.Fatalf("got %x", packed)
		}
	})
}

func TestNarrowSamplesSurviveFloat32(t *testing.T) {
	for _, s := range []Sample{Uint(1), Uint(12), Uint(16), Uint(24), Int(8), Int(16), Int(24), Real(16), Real(24)} {
		for raw := uint64(0); raw < 1<<s.Bits; raw += 1 + uint64(s.Bits/24)*250 {
			var v [1]float32
			if s.values(v[:], []uint64{raw}, 1); math.IsNaN(float64(v[0])) || math.IsInf(float64(v[0]), 0) {
				continue
			}
			if got, clipped := s.Raw(v[0]); got != raw || clipped || v[0] != s.Value(raw) {
				t.Fatalf("%v: %#x became %v and then %#x, clipped %v", s, raw, v[0], got, clipped)
			}
		}
	}
}

func TestRaw(t *testing.T) {
	for _, c := range []struct {
		s       Sample
		value   float32
		raw     uint64
		clipped bool
	}{
		{Uint(8), 1.001, 255, false}, {Uint(8), 1.01, 255, true}, {Uint(8), -0.01, 0, true},
		{Uint(8), float32(math.NaN()), 0, false}, {Uint(8), float32(math.Inf(1)), 255, true},
		{Uint(64), 1, math.MaxUint64, false}, {Int(64), -2, 1 << 63, true},
		{Int(16), 0, 0x8000, false}, {Int(16), 1, 0x7fff, false}, {Int(32), -3.0 / math.MaxInt32, 0xfffffffd, false},
		{Real(16), -2, 0xc000, false}, {Real(16), 0x1p-24, 1, false}, {Real(16), 1e6, 0x7bff, true}, {Real(24), 1, 0x3f0000, false},
	} {
		if raw, clipped := c.s.Raw(c.value); raw != c.raw || clipped != c.clipped {
			t.Errorf("%v of %v: got %#x, %v, want %#x, %v", c.s, c.value, raw, clipped, c.raw, c.clipped)
		}
	}
}

func TestOrient(t *testing.T) {
	// How the upright rows 1 2 3 and 4 5 6 are stored under each orientation.
	for orientation, stored := range map[int][]float32{
		1: {1, 2, 3, 4, 5, 6}, 2: {3, 2, 1, 6, 5, 4}, 3: {6, 5, 4, 3, 2, 1}, 4: {4, 5, 6, 1, 2, 3},
		5: {1, 4, 2, 5, 3, 6}, 6: {3, 6, 2, 5, 1, 4}, 7: {6, 3, 5, 2, 4, 1}, 8: {4, 1, 5, 2, 6, 3},
	} {
		m := &Image{Header: Header{Width: 3, Height: 2, Channels: 3}, Pix: slices.Repeat(stored, 3), Alpha: stored}
		if orientation > 4 {
			m.Width, m.Height = 2, 3
		}
		m.Orient(orientation)
		if m.Width != 3 || !slices.Equal(append(m.Pix, m.Alpha...), slices.Repeat([]float32{1, 2, 3, 4, 5, 6}, 4)) {
			t.Errorf("orientation %d: got %v and %v, %d wide", orientation, m.Pix, m.Alpha, m.Width)
		}
	}
}

func TestComponentRow(t *testing.T) {
	for per, want := range map[image.Point][]float32{{2, 2}: {4, 6, 10, 12}, {3, 1}: {16, 16, 16, 24}} {
		got := make([]float32, 4)
		NewComponent([]uint8{0, 8, 16, 24}, 2, image.Pt(4, 2*per.Y), image.Pt(1, 1), per).Row(got, 1)
		if !slices.Equal(got, want) {
			t.Errorf("one sample per %v: got %v, want %v", per, got, want)
		}
	}
}

func TestDirectTypesAgreeWithTheGeneralWay(t *testing.T) {
	values := []float32{0, 1, 0.5, 0.1, 0.999, -0.001, -0.1, 1.001, 7, float32(math.NaN()), float32(math.Copysign(0, -1)), 1e-9}
	for _, s := range []Sample{Uint(8), Uint(16), Real(32)} {
		for _, order := range []Order{LittleEndian, BigEndian} {
			m := &Image{Header: Header{Width: len(values) / 3, Height: 1, Channels: 3, Sample: s}, Pix: values}
			direct, general := NewRows(t.Context(), m, m.Header), NewRows(t.Context(), m, m.Header)
			general.Amend = func(int, int, []float32, []uint64, int) {}
			got, _ := direct.Row(0, order)
			want, _ := general.Row(0, order)
			if !slices.Equal(got, want) || direct.Clipped != general.Clipped || direct.Missing != general.Missing {
				t.Errorf("%v: got %v with %d clipped, want %v with %d", s, got, direct.Clipped, want, general.Clipped)
			}
			raw, loaded := make([]uint64, len(values)), make([]float32, m.Width)
			Unpack(raw, want, s.Bits, order)
			s.Load(loaded, want, 1, 3, order)
			for x, v := range loaded {
				if v != s.Value(raw[3*x+1]) {
					t.Errorf("%v: sample %d is %v, want %v", s, x, v, s.Value(raw[3*x+1]))
				}
			}
		}
	}
}
