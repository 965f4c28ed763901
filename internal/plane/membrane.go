package plane

import "chilasso/patches"

// sweeps trades time against how closely each size of a membrane settles.
const sweeps = 6

// Span fills the missing pixels of p by harmonic (membrane) interpolation, so that each is about the mean of its four
// neighbours. If none is known, all become zero.
func Span(p patches.Plane) {
	var missing []int32
	for i, v := range p.Pix {
		if Missing(v) {
			missing = append(missing, int32(i))
		}
	}
	if len(missing) == 0 {
		return
	}
	if len(missing) == len(p.Pix) {
		clear(p.Pix)
		return
	}
	half := HalvedKnown(p, 1)
	Span(half)
	for _, i := range missing {
		p.Pix[i] = Bilinear(half, float32(int(i)%p.Width)/2-0.25, float32(int(i)/p.Width)/2-0.25)
	}
	for range sweeps {
		for _, i := range missing {
			x, y := int(i)%p.Width, int(i)/p.Width
			row := Row(p, y)
			row[x] = (row[max(x-1, 0)] + row[min(x+1, p.Width-1)] + (p.Pix[max(y-1, 0)*p.Width+x] + p.Pix[min(y+1, p.Height-1)*p.Width+x])) / 4
		}
	}
}
