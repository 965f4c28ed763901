package temporal

import (
	"slices"

	"chilasso/imgio"
	"chilasso/internal/plane"
)

// Between sets each pixel of a lost frame to the mean of the first two of n other frames that have it, and returns
// how many pixels it set. Frames with other channels are passed over.
func Between(m *imgio.Image, n int, read func(i int) (*imgio.Image, error)) (set int, err error) {
	counts := make([]uint8, m.Width*m.Height)
	for k := 0; k < n && slices.Min(counts) < 2; k++ {
		other, err := read(k)
		if err != nil {
			return 0, err
		}
		if other.Channels != m.Channels {
			continue
		}
		for i, luma := range plane.Component(other, 0).Pix {
			if plane.Missing(luma) || counts[i] == 2 {
				continue
			}
			for at := i; at < len(m.Pix); at += len(counts) {
				if counts[i] == 0 {
					m.Pix[at] = other.Pix[at]
				} else {
					m.Pix[at] = (m.Pix[at] + other.Pix[at]) / 2
				}
			}
			if counts[i]++; counts[i] == 1 {
				set++
			}
		}
	}
	return set, nil
}
