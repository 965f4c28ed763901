package jpeg

import (
	"math"

	"chilasso/internal/format/raster"
)

// zigzag holds the row and the column of each coefficient of a block.
var zigzag = func() (order [64]struct{ row, column int }) {
	k := 0
	for sum := range 15 {
		for i := max(0, sum-7); i <= min(sum, 7); i++ {
			order[k].row, order[k].column = i, sum-i
			if sum%2 == 0 {
				order[k].row, order[k].column = sum-i, i
			}
			k++
		}
	}
	return order
}()

// cosines[u][x] is the orthonormal basis of the transform.
var cosines = func() (basis [8][8]float32) {
	for x := range 8 {
		basis[0][x] = math.Sqrt2 / 4
		for u := 1; u < 8; u++ {
			basis[u][x] = float32(math.Cos(float64((2*x+1)*u)*math.Pi/16) / 2)
		}
	}
	return basis
}()

// reconstruct turns the coefficients of all planes into samples.
func (d *decoder) reconstruct() ([]*raster.Component, error) {
	var components []*raster.Component
	for _, p := range d.planes {
		if p.quantization == nil {
			return nil, raster.Malformed("a JPEG component has no scan or no quantization table")
		}
		samples, stride := make([]uint16, 64*len(p.blocks)), 8*p.stride
		for i := range p.blocks {
			p.blocks[i].transform(samples[8*(i/p.stride*stride+i%p.stride):], stride, p.quantization, d.bits)
		}
		p.blocks = nil
		components = append(components, raster.NewComponent(samples, stride, d.size, p.factors, d.unit))
	}
	return components, nil
}

// transform is the inverse cosine transform. It skips zeros, which most coefficients are.
func (b *block) transform(dst []uint16, stride int, steps *[64]uint16, bits int) {
	var across [8][8]float32
	rows := 1
	for k, level := range b {
		if level == 0 {
			continue
		}
		at, value := zigzag[k], float32(level)*float32(steps[k])
		for x, c := range &cosines[at.column] {
			across[at.row][x] += value * c
		}
		rows = max(rows, at.row+1)
	}
	middle, white := float32(int(1)<<(bits-1)), uint64(1)<<bits-1
	for y := range 8 {
		var line [8]float32
		for v := range rows {
			for x, value := range &across[v] {
				line[x] += value * cosines[v][y]
			}
		}
		for x, value := range line {
			dst[y*stride+x] = uint16(raster.Round(value+middle, white))
		}
	}
}
