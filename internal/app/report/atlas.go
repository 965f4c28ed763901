package report

import (
	"image"
	"image/color"
	"math"
	"slices"

	"github.com/disintegration/imaging"
)

// atomSide is the size in pixels that an atom is enlarged towards, by a whole factor.
const atomSide = 24

// Atoms draws a sub-dictionary as a grid of tiles. Each atom is width*height
// values, row by row, and is stretched to full contrast with zero as mid-gray.
// An atom one row high, such as a spectrum, is drawn as a bar chart.
func Atoms(atoms []float32, width, height int) image.Image {
	count := len(atoms) / (width * height)
	columns := max(1, int(math.Ceil(math.Sqrt(float64(count)))))
	rows := (count + columns - 1) / columns
	zoom := max(1, atomSide/width)
	step := width*zoom + 1
	grid := imaging.New(columns*step+1, rows*step+1, color.Black)
	for i := range count {
		atom := atoms[i*width*height:][:width*height]
		peak := max(slices.Max(atom), -slices.Min(atom), math.SmallestNonzeroFloat32)
		for y := range width * zoom {
			for x := range width * zoom {
				level := float32(0.9)
				if height > 1 {
					level = 0.5 + 0.5*(atom[y/zoom*width+x/zoom]/peak)
				} else if atom[x/zoom]/peak > 1-float32(y+1)/float32(width*zoom) {
					level = 0.3
				}
				grid.Set(1+i%columns*step+x, 1+i/columns*step+y, color.Gray{Y: toByte(level)})
			}
		}
	}
	return grid
}

// Atlas is a sheet of pictures in a grid that is about square.
func Atlas(pictures []Picture) (image.Image, error) {
	columns := max(1, int(math.Ceil(math.Sqrt(float64(len(pictures))))))
	return Sheet(slices.Collect(slices.Chunk(pictures, columns))...)
}
