// Package damage finds dust, hairs, scratches and cracks: by their looks, with two
// small learned networks; around a hasty mask; and in a film scan's infrared channel.
//
// A mask has an element for each pixel, at y*Width+x, which is true for damage.
// Missing pixels of an image are allowed, and are never marked.
package damage

import (
	"chilasso/internal/repair/damage/sight"
)

// Options say what to look for.
type Options struct {
	// Boldness is from -1, for only the surest damage, to 1, for the faintest.
	Boldness float64
	// Spare says, for sight.Light and sight.Dark, that damage of that shade is to be left.
	Spare [sight.Outputs]bool
	// Protect is the mask of the pixels that are neither marked nor taken as evidence. It may be nil.
	Protect  []bool
	Threads  int
	Progress func(done float64) // may be nil
}

// Mark is one piece of damage.
type Mark struct {
	Pixels   []int
	Doubtful bool
	// Excess is nil if the mark hides the picture. If the picture shows through,
	// it is what the mark adds to each of the pixels, channel after channel.
	Excess []float32
}

// shadeOf returns the shade of a mark that changes the tone by so much.
func shadeOf(change float64) int {
	if change > 0 {
		return sight.Light
	}
	return sight.Dark
}
