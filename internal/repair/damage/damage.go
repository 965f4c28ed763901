// Package damage finds dust, hairs, scratches and cracks: by their looks, with a
// small learned network; around a hasty mask; and in a film scan's infrared channel.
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
	Spare    [sight.Outputs]bool
	Threads  int
	Progress func(done float64) // may be nil
}
