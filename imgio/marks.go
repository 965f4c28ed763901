package imgio

import "slices"

// marks is what a call of Mark replaced.
type marks struct {
	size    int // of Pix
	holes   bitSet
	values  []float32 // of each hole, its channels
	alpha   []float32 // of each hole, or nil
	held    bitSet    // see voids
	earlier *marks
}

// punch sets the holes of m to NaN, remembers what they held, and counts them.
func (m *Image) punch(holes []bool) (count int) {
	k := &marks{size: len(m.Pix), holes: newBitSet(len(holes)), held: m.origin.voids.held, earlier: m.origin.marks}
	for i, hole := range holes {
		if hole {
			k.holes.add(i)
			count++
		}
	}
	held := slices.Clone(k.held)
	k.values = make([]float32, 0, count*m.Channels)
	for i := range k.holes.all() {
		for at := i; at < len(m.Pix); at += len(holes) {
			if k.values, m.Pix[at] = append(k.values, m.Pix[at]), nan; held.has(at) {
				held.remove(at)
			}
		}
		if m.Alpha != nil {
			k.alpha = append(k.alpha, m.Alpha[i])
		}
	}
	m.origin.marks, m.origin.voids.held = k, held
	return count
}

// Unmark gives each pixel that [Missing.Mark] made missing, and that still is, the value and
// transparency that it had before. So a void that was left unfilled is written as the nodata
// value again. It serves the marked image and any made from it by Like or Clone.
func (m *Image) Unmark() {
	for k := m.origin.marks; k != nil && k.size == len(m.Pix); k = k.earlier {
		held, hole := slices.Clone(m.origin.voids.held), 0
		for i := range k.holes.all() {
			if v := m.Pix[i]; v != v {
				m.restore(k, hole, i, held)
			}
			hole++
		}
		m.origin.voids.held = held
	}
	m.origin.marks = nil
}

// restore puts back the given hole of k, which is pixel i.
func (m *Image) restore(k *marks, hole, i int, held bitSet) {
	n := m.Width * m.Height
	for c := range m.Channels {
		if m.Pix[c*n+i] = k.values[hole*m.Channels+c]; k.held.has(c*n + i) {
			held.add(c*n + i)
		}
	}
	if k.alpha == nil || k.alpha[hole] == 1 && m.Alpha == nil {
		return
	}
	if m.Alpha == nil {
		m.Alpha = slices.Repeat([]float32{1}, n)
	}
	m.Alpha[i] = k.alpha[hole]
}
