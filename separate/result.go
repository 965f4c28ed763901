package separate

import "chilasso/imgio"

// Found is a source as it occurs in an image.
type Found struct {
	Name string
	// Gain is its contrast in the image, where it is present, over that in its training images.
	Gain float64
	// Coverage is the share of the image in which it is present.
	Coverage float64
}

// Choice says which sources an image holds, and how sure that is.
type Choice struct {
	Sources []Found
	// Noise is the standard deviation of the sensor noise, as given or estimated.
	Noise float64
	// RunnerUp is the next best set of sources, or nil if there was no other to try.
	RunnerUp []string
	// Clarity runs from 0, a tie with RunnerUp, to 1, no rival at all.
	Clarity float64
	// Close is set if RunnerUp could well be the truth.
	Close bool
	// Unexplained is set if no set of the model's sources resembles the image.
	Unexplained bool
}

// Result holds the layers of a collection of images.
type Result struct {
	Choice
	// Layers[i][k] is the layer of Sources[k] in image i. It has the image's
	// size, channels and format, and no missing pixels.
	Layers [][]*imgio.Image
	// Remainders[i] is the noise in image i. It is nil unless Settings.Noise
	// was given. Unless the image holds floats, it lies around one half.
	Remainders []*imgio.Image
	// Activity shows which atoms the sparse model used.
	Activity Activity
	// Scale is the factor by which Lift shrank the image; 1 otherwise.
	Scale int
	// Overlays lists what Clean took off, or what Lift found its texture to be.
	Overlays []Overlay
	// Possible lists what Clean suspected, and left.
	Possible []Overlay
	// Warnings says in plain words why the layers may be poor, and what would help.
	Warnings []string
}

// Activity holds the sparse codes of a sample of the patches, in reading order.
type Activity struct {
	Sources []string // all that competed for the patches
	Atoms   []int    // how many each has
	// Codes has a row for each patch, and in it each source's coefficients in turn.
	Codes []float32
}
