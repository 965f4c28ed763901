package tiff

import (
	"bufio"
	"bytes"
	"io"
	"math/rand/v2"
	"testing"

	"golang.org/x/image/tiff/lzw"
)

func TestPackedBytesComeBack(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	sizes := []int{1, 2, 3, 127, 128, 129, 70_000}
	for n := 250; n < 262; n++ { // where the codes of noise get wider, and where their table is full
		sizes = append(sizes, n, n+512, n+3700)
	}
	for _, size := range sizes {
		for _, levels := range []int{1, 3, 256} {
			data := make([]byte, size)
			for i := range data {
				data[i] = byte(random.IntN(levels))
			}
			if got, err := io.ReadAll(lzw.NewReader(bytes.NewReader(packLZW(data)), lzw.MSB, 8)); err != nil || !bytes.Equal(got, data) {
				t.Errorf("LZW of %d bytes of %d levels gave %d and %v", size, levels, len(got), err)
			}
			got := make([]byte, size)
			if _, err := io.ReadFull(&packBits{r: bufio.NewReader(bytes.NewReader(appendPackBits(nil, data)))}, got); err != nil || !bytes.Equal(got, data) {
				t.Errorf("PackBits of %d bytes of %d levels differ, with %v", size, levels, err)
			}
		}
	}
}
