package imgio

import "fmt"

// sharpStep in alpha, between neighbours, is the outline of something and not part of a gradient.
const sharpStep = 0.25

// evenOutAlpha gives each hole the alpha of its rim, if that has only one, so that a mark on a
// transparent ground does not stay as a shape. It warns if another hole keeps a shape.
func (m *Image) evenOutAlpha(holes []bool) (warnings []string) {
	if m.Alpha == nil {
		return nil
	}
	seen, shaped := newBitSet(len(holes)), false
	var hole []int
	for start, isHole := range holes {
		if !isHole || seen.has(start) {
			continue
		}
		seen.add(start)
		hole = append(hole[:0], start)
		low, high, step := float32(1), float32(0), float32(0)
		for k := 0; k < len(hole); k++ {
			i := hole[k]
			for side, j := range [4]int{i - 1, i + 1, i - m.Width, i + m.Width} {
				if j < 0 || j >= len(holes) || side < 2 && j/m.Width != i/m.Width {
					continue
				}
				if step = max(step, m.Alpha[i]-m.Alpha[j], m.Alpha[j]-m.Alpha[i]); !holes[j] {
					low, high = min(low, m.Alpha[j]), max(high, m.Alpha[j])
				} else if !seen.has(j) {
					seen.add(j)
					hole = append(hole, j)
				}
			}
		}
		for k := 0; low == high && k < len(hole); k++ {
			m.Alpha[hole[k]] = low
		}
		shaped = shaped || low != high && step > sharpStep
	}
	if shaped {
		return []string{fmt.Sprintf("%s: its transparency is not filled, and has an outline under the mask that may show what was there", m.name())}
	}
	return nil
}
