package overlay

import "chilasso/internal/sys/kernel"

// wobble lets each dot or stretch of line of a pattern be a little stronger or weaker than the profile
// says, and a little out of place. How much is learned from the plain areas, and only they follow it fully.
func (p *periodic) wobble(picture *sheet) {
	const (
		rounds, reach = 2, 2.5
		stray         = 0.1 // how far the picture alone would move an estimate. Less lifts the picture's own lines too.
	)
	sigma := max(1.5, min(p.period()*0.2, 5))
	var ways [3][]Plane
	for _, layer := range p.layer {
		// A dot grows from the ground between the dots, not from the mean.
		above, ground := like(layer), quantile(layer.Pix, 0.5)
		for i, v := range layer.Pix {
			above.Pix[i] = v - ground
		}
		ways[0], ways[1], ways[2] = append(ways[0], above), append(ways[1], centralSlope(layer, 1, 0)), append(ways[2], centralSlope(layer, 0, 1))
	}
	sums := [3]Plane{like(p.layer[0]), like(p.layer[0]), like(p.layer[0])}
	for range rounds {
		trust, _ := picture.trust(reach)
		for k, way := range ways {
			d := slopesOf(way[p.component])
			weighted := d.times(trust)
			pull, weight := smooth(weighted.dot(slopesOf(picture.y[p.component])), sigma), smooth(weighted.dot(d), sigma)
			kernel.AddProduct(pull.Pix, weight.Pix, sums[k].Pix)
			noise := float32(stray / (sigma * sigma))
			variance := (meanSquare(pull.Pix) - noise*mean(weight.Pix)) / (meanSquare(weight.Pix) + 1e-30)
			if variance <= 0 {
				continue
			}
			for i, w := range weight.Pix {
				next := pull.Pix[i] / (w + noise/variance)
				pull.Pix[i], sums[k].Pix[i] = next-sums[k].Pix[i], next
			}
			for c, y := range picture.y {
				change := product(pull, way[c])
				kernel.Axpy(y.Pix, -1, change.Pix)
				kernel.Axpy(p.layer[c].Pix, 1, change.Pix)
			}
		}
	}
}

func centralSlope(p Plane, dx, dy int) Plane {
	ahead := difference(p, dx, dy)
	out, offset := combined(0.5, ahead, 0, ahead), dy*p.Width+dx
	kernel.Axpy(out.Pix[offset:], 0.5, ahead.Pix[:len(ahead.Pix)-offset])
	return out
}
