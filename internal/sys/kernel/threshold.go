package kernel

// Cut is a soft threshold: it moves column j toward zero by Scale*Weights[j],
// and stops there.
type Cut struct {
	Weights  []float32 // positive
	Inverses []float32 // 1/Weights; only Overshoot reads them
	Scale    float32
	OneSided bool // negative values become zero
}

// magnitude returns the bits of a float that count toward its size.
func (c Cut) magnitude() uint32 {
	if c.OneSided {
		return 1<<32 - 1
	}
	return 1<<31 - 1
}

// Shrink sets row i of Z to gains[i] times the cut row of T, sets norms[i] to
// that row's weighted l1 norm, and then replaces T by keep*T + take*Z.
func Shrink(z, t Mat, cut Cut, gains, norms []float32, keep, take float32) {
	need(z.is(len(gains), len(cut.Weights)) && t.is(len(norms), z.Cols) && z.Rows == t.Rows)
	active.shrink(z, t, cut, gains, norms, keep, take)
}

// Step sets T += step*C, and squares[i] to the squared norm that row i of T
// would have after the cut.
func Step(t, c Mat, step float32, cut Cut, squares []float32) {
	need(t.is(len(squares), len(cut.Weights)) && c.is(t.Rows, t.Cols))
	active.step(t, c, step, cut, squares)
}

// Excess describes how far a row c passes a cut. With w its thresholds and e
// the sizes of the cut row, the sums run over the columns where e > 0.
type Excess struct {
	EE, EW, WW float32 // sums of e*e, e*w and w*w
	CC         float32 // the squared norm of the whole row
	Peak       float32 // the least Scale that would cut the row to zero
}

// Overshoot sets dst[i] to the excess of row i of C.
func Overshoot(dst []Excess, c Mat, cut Cut) {
	need(c.is(len(dst), len(cut.Weights)) && len(cut.Inverses) == c.Cols)
	active.overshoot(dst, c, cut)
}

// size returns the part of v that the cut compares with its threshold.
func (c Cut) size(v float32) float32 {
	if v < 0 && !c.OneSided {
		return -v
	}
	return v
}

func shrinkGo(z, t Mat, cut Cut, gains, norms []float32, keep, take float32) {
	for i, gain := range gains {
		to, from, norm := z.Row(i), t.Row(i), float32(0)
		for j, w := range cut.Weights {
			var v float32
			if e := cut.size(from[j]) - cut.Scale*w; e > 0 {
				norm += w * e
				if v = gain * e; from[j] < 0 {
					v = -v
				}
			}
			to[j], from[j] = v, keep*from[j]+take*v
		}
		norms[i] = gain * norm
	}
}

func stepGo(t, c Mat, step float32, cut Cut, squares []float32) {
	for i := range squares {
		to, from, sum := t.Row(i), c.Row(i), float32(0)
		for j, w := range cut.Weights {
			to[j] += step * from[j]
			if e := cut.size(to[j]) - cut.Scale*w; e > 0 {
				sum += e * e
			}
		}
		squares[i] = sum
	}
}

func overshootGo(dst []Excess, c Mat, cut Cut) {
	for i := range dst {
		var x Excess
		for j, v := range c.Row(i) {
			x.CC += v * v
			size, w := cut.size(v), cut.Scale*cut.Weights[j]
			if peak := size * cut.Inverses[j]; peak > x.Peak {
				x.Peak = peak
			}
			if e := size - w; e > 0 {
				x.EE, x.EW, x.WW = x.EE+e*e, x.EW+e*w, x.WW+w*w
			}
		}
		dst[i] = x
	}
}
