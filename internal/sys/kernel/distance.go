package kernel

// Template is a few values at fixed distances from a place in an array, such
// as the pixels of a patch in an image.
type Template struct {
	offsets []int32
	values  []float32
	reach   int // one more than the largest offset
}

// Reset empties the template and keeps its storage.
func (t *Template) Reset() { *t = Template{offsets: t.offsets[:0], values: t.values[:0]} }

// Add puts a value into the template. The offset must not be negative.
func (t *Template) Add(offset int, value float32) {
	need(offset >= 0 && offset == int(int32(offset)))
	t.offsets, t.values, t.reach = append(t.offsets, int32(offset)), append(t.values, value), max(t.reach, offset+1)
}

// Distances sets dst[i] to the sum of the squared differences between the
// template's values and src[i+offset].
func Distances(dst, src []float32, t *Template) {
	need(len(dst)-1+t.reach <= len(src))
	active.distances(dst, src, t)
}

func distancesGo(dst, src []float32, t *Template) {
	clear(dst)
	for k, offset := range t.offsets {
		value := t.values[k]
		for i, v := range src[offset:][:len(dst)] {
			dst[i] += (v - value) * (v - value)
		}
	}
}
