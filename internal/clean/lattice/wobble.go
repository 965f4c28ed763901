package lattice

import (
	"chilasso/internal/clean/frame"
	"chilasso/internal/plane"
	"chilasso/internal/sys/kernel"
)

// wobble lets each dot or stretch of line of a pattern be a little stronger or weaker than the profile
// says, and a little out of place. How much is learned from the plain areas, and only they follow it fully.
func (p *Periodic) wobble(picture *frame.Frame) {
	const (
		rounds, reach = 2, 2.5
		stray         = 0.1 // how far the picture alone would move an estimate. Less lifts the picture's own lines too.
	)
	sigma := max(1.5, min(p.Period()*0.2, 5))
	var ways [3][]plane.Plane
	for _, layer := range p.Layer {
		// A dot grows from the ground between the dots, not from the mean.
		above, ground := plane.Like(layer), plane.Quantile(layer.Pix, 0.5)
		for i, v := range layer.Pix {
			above.Pix[i] = v - ground
		}
		ways[0], ways[1], ways[2] = append(ways[0], above), append(ways[1], centralSlope(layer, 1, 0)), append(ways[2], centralSlope(layer, 0, 1))
	}
	sums := [3]plane.Plane{plane.Like(p.Layer[0]), plane.Like(p.Layer[0]), plane.Like(p.Layer[0])}
	for range rounds {
		trust, _ := picture.Weights(reach)
		for k, way := range ways {
			d := plane.GradientOf(way[p.component])
			weighted := d.Times(trust)
			pull, weight := plane.Blur(weighted.Dot(plane.GradientOf(picture.Planes[p.component])), sigma), plane.Blur(weighted.Dot(d), sigma)
			kernel.AddProduct(pull.Pix, weight.Pix, sums[k].Pix)
			noise := float32(stray / (sigma * sigma))
			variance := (plane.MeanSquare(pull.Pix) - noise*plane.Mean(weight.Pix)) / (plane.MeanSquare(weight.Pix) + 1e-30)
			if variance <= 0 {
				continue
			}
			for i, w := range weight.Pix {
				next := pull.Pix[i] / (w + noise/variance)
				pull.Pix[i], sums[k].Pix[i] = next-sums[k].Pix[i], next
			}
			for c, y := range picture.Planes {
				change := plane.Product(pull, way[c])
				kernel.Axpy(y.Pix, -1, change.Pix)
				kernel.Axpy(p.Layer[c].Pix, 1, change.Pix)
			}
		}
	}
}

func centralSlope(p plane.Plane, dx, dy int) plane.Plane {
	ahead := plane.Difference(p, dx, dy)
	out, offset := plane.Combined(0.5, ahead, 0, ahead), dy*p.Width+dx
	kernel.Axpy(out.Pix[offset:], 0.5, ahead.Pix[:len(ahead.Pix)-offset])
	return out
}
