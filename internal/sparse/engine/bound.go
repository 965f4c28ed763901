package engine

// bound holds each part to the range of its training samples. Ink is
// never negative, so where a sum of digits is blank, each digit is; no Gaussian
// knows that. What is cut from one part goes to those that have room for it.
//
// Textures are left alone: the brightness of a new piece is too uncertain.
func (e *Engine) bound() {
	if !e.recipe.Bounded {
		return
	}
	low, high := make([]float32, len(e.Parts)), make([]float32, len(e.Parts))
	for _, f := range e.Frames {
		for k, p := range e.Parts {
			gain := p.Gain * spot{Frame: f}.strengthOf(k)
			low[k], high[k] = gain*p.Range[0], gain*p.Range[1]
		}
		for n := range f.y.Pix {
			var cut, above, below float32
			for k := range e.Parts {
				v := f.layers[k].Pix[n]
				held := min(max(v, low[k]), high[k])
				f.layers[k].Pix[n], cut, above, below = held, cut+v-held, above+high[k]-held, below+held-low[k]
			}
			for k := range e.Parts {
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
