package nn

// Multiple divides the width and the height of every input of UNet.
const Multiple = 8

// Whole returns the least multiple of Multiple from n up.
func Whole(n int) int { return (n + Multiple - 1) / Multiple * Multiple }

// UNet returns a U-Net (Ronneberger et al., 2015) of four sizes, whose skips add and do not concatenate.
func UNet(inputs, outputs int) *Net {
	n := New(inputs)
	n.Add(Square, 16, NoSkip, true)
	n.AddU([]int{32, 48, 64}, 1, 4)
	n.Add(Pointwise, outputs, NoSkip, false)
	return n
}

// AddU appends the body of a U-Net, with the given channels at each smaller size. It has so many 3x3 layers on the way
// down and on the way up at each size, and so many at the smallest. Its output is shaped as its input is.
func (n *Net) AddU(widths []int, each, deepest int) {
	if len(widths) == 0 {
		n.AddResidual(deepest)
		return
	}
	across := n.AddResidual(each)
	n.Add(Halving, widths[0], NoSkip, true)
	n.AddU(widths[1:], each, deepest)
	n.Add(Doubling, n.Layers[across].out, across, false)
	n.AddResidual(each)
}
