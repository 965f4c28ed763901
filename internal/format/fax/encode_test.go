package fax

import (
	"bytes"
	"io"
	"testing"

	"golang.org/x/image/ccitt"
	"pgregory.net/rapid"

	"chilasso/internal/format/raster"
)

func TestEncodeIsReadByBothDecoders(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		width, height := rapid.SampledFrom([]int{1, 13, 64, 200, 6000}).Draw(t, "width"), rapid.IntRange(1, 5).Draw(t, "height")
		size := raster.PackedSize(width, 1)
		rows := make([]byte, size*height)
		for y := range height {
			for _, change := range rapid.SliceOfN(rapid.IntRange(0, width-1), 0, 12).Draw(t, "changes") {
				for x := change; x < width; x++ {
					rows[y*size+x/8] ^= 0x80 >> (x % 8)
				}
			}
		}
		data := Encode(rows, width, height)
		ours, err := Decode(data, Group4, width, height)
		if err != nil || !bytes.Equal(ours, rows) {
			t.Fatalf("Decode gave %x and %v, want %x", ours, err, rows)
		}
		theirs, err := io.ReadAll(ccitt.NewReader(bytes.NewReader(data), ccitt.MSB, ccitt.Group4, width, height, &ccitt.Options{Invert: true}))
		for y := 1; err == nil && y <= height; y++ {
			theirs[y*size-1] &= 0xff << (-width & 7)
		}
		if err != nil || !bytes.Equal(theirs, rows) {
			t.Fatalf("x/image gave %x and %v, want %x", theirs, err, rows)
		}
	})
}

func TestGroup4WithRowsThatStartOnAByte(t *testing.T) {
	// Four white and four black in horizontal mode, and then the same by two vertical codes.
	got, err := Decode([]byte{0b001_1011_0, 0b11_000000, 0b11_000000}, Group4Aligned, 8, 2)
	if err != nil || !bytes.Equal(got, []byte{0x0f, 0x0f}) {
		t.Errorf("got %x and %v", got, err)
	}
}
