package separate

// bound holds each aligned part to the range of its training samples. Ink is
// never negative, so where a sum of digits is blank, each digit is; no Gaussian
// knows that. What is cut from one part goes to those that have room for it.
//
// Textures are left alone: the brightness of a new piece is too uncertain.
func (j *job) bound() {
	if !j.aligned() {
		return
	}
	low, high := make([]float32, len(j.parts)), make([]float32, len(j.parts))
	for _, f := range j.frames {
		for k, p := range j.parts {
			gain := p.gain * spot{frame: f}.strengthOf(k)
			low[k], high[k] = gain*p.Range[0], gain*p.Range[1]
		}
		for n := range f.y.Pix {
			var cut, above, below float32
			for k := range j.parts {
				v := f.layers[k].Pix[n]
				held := min(max(v, low[k]), high[k])
				f.layers[k].Pix[n], cut, above, below = held, cut+v-held, above+high[k]-held, below+held-low[k]
			}
			for k := range j.parts {
				v := &f.layers[k].Pix[n]
				if cut > 0 {
					*v += (high[k] - *v) * cut / max(above, cut)
				} else if cut < 0 {
					*v += (*v - low[k]) * cut / max(below, -cut)
				}
			}
		}
	}
}
