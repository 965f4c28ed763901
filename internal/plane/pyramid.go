package plane

import (
	"chilasso/internal/sys/kernel"
	"chilasso/patches"
)

// Halved returns the mean of each 2x2 square. The size is rounded up.
func Halved(p Plane) Plane { return HalveInto(patches.NewPlane((p.Width+1)/2, (p.Height+1)/2), p) }

// HalveInto is Halved into a plane of half the size, rounded either way, which it returns.
func HalveInto(half, p Plane) Plane {
	for y := range half.Height {
		upper, lower, to := Row(p, 2*y), Row(p, min(2*y+1, p.Height-1)), Row(half, y)
		for x := range to {
			right := min(2*x+1, len(upper)-1)
			to[x] = (upper[2*x] + lower[2*x] + (upper[right] + lower[right])) / 4
		}
	}
	return half
}

// HalvedKnown is Halved over the known pixels, padded with missing ones to be at least side pixels wide and high.
func HalvedKnown(p Plane, side int) Plane {
	half := overKnown(p, 0.1, Halved)
	padded := Filled(max(side, half.Width), max(side, half.Height), NaN)
	for y := range half.Height {
		copy(Row(padded, y), Row(half, y))
	}
	return padded
}

// Doubled enlarges a halved plane to its former size, linearly.
func Doubled(half Plane, width, height int) Plane {
	p, line := patches.NewPlane(width, height), make([]float32, half.Width+2)
	for y := range height {
		kernel.Combine(line[1:][:half.Width], 0.75, Row(half, y/2), 0.25, Row(half, min(max(y/2+y%2*2-1, 0), half.Height-1)))
		line[0], line[half.Width+1] = line[1], line[half.Width]
		row, before, here := Row(p, y), line[0], line[1]
		for x, after := range line[2:][:width/2] {
			pair := row[2*x:][:2]
			pair[0], pair[1] = 0.75*here+0.25*before, 0.75*here+0.25*after
			before, here = here, after
		}
		if width%2 == 1 {
			row[width-1] = 0.75*here + 0.25*before
		}
	}
	return p
}
