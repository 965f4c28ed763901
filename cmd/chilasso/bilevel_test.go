package main

import (
	"strings"
	"testing"

	"chilasso/imgio"
)

func TestOnlyTonesKeepAOneBitScanGray(t *testing.T) {
	file := "P4 64 64 " + strings.Repeat("\x00", 64*64/8)
	for rows, want := range map[int]float32{1: 1, 32: 0.75} { // the ghost of a ruled line, and a descreened picture
		picture, _, err := imgio.Decode(t.Context(), strings.NewReader(file), int64(len(file)), imgio.Limits{})
		if err != nil {
			t.Fatal(err)
		}
		texture := picture.Like()
		for i := range 64 * rows {
			picture.Pix[i] = 0.75
		}
		if roundInto(picture, texture); picture.Pix[0] != want || picture.Pix[0]+texture.Pix[0] != 0.75 {
			t.Errorf("with %d gray rows, the layers have %v and %v", rows, picture.Pix[0], texture.Pix[0])
		}
	}
}
