package frame

import (
	"image"

	"chilasso/imgio"
	"chilasso/internal/plane"
	"chilasso/internal/sys/kernel"
)

// ReducedLuma returns the mean luma, over unit, of each whole square of an area. A square with a missing pixel is missing.
func ReducedLuma(scan *imgio.Image, area image.Rectangle, side int, unit float64) plane.Plane {
	out := plane.Filled(area.Dx()/side, area.Dy()/side, 0)
	sums, scale := make([]float32, out.Width*side), float32(1/unit)/float32(scan.Channels*side*side)
	for y := range out.Height {
		clear(sums)
		for i := range scan.Channels * side {
			kernel.Axpy(sums, scale, scan.Plane(i / side)[(area.Min.Y+y*side+i%side)*scan.Width+area.Min.X:][:len(sums)])
		}
		to := plane.Row(out, y)
		for x := range to {
			for _, v := range sums[x*side:][:side] {
				to[x] += v + 0*v // an infinity is missing too
			}
		}
	}
	return out
}
