package identify

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"chilasso/imgio"
)

const (
	// MaxSources is the largest number of sources that Choose finds unaided.
	MaxSources = 4
	// CloseCall is the clarity below which the runner-up deserves a mention.
	CloseCall = 0.5
)

// Settings control Choose. The zero value finds everything unaided.
type Settings struct {
	// Count is the number of sources to find, or 0 if unknown. When it is the
	// number of candidates, only their gains and the noise are estimated.
	Count int
	// Noise is the deviation of the white noise in the images' units, or nil if unknown.
	Noise *float64
	// Favourites are candidates that another test points to, best first. The
	// first few reach the shortlist whatever this package makes of them.
	Favourites []int
	// Seed picks the windows that are sampled from large images.
	Seed uint64
	// Threads limits the goroutines; 0 is one a processor. It never changes the result.
	Threads int
}

// Choice says what is in a collection of images.
type Choice struct {
	// Sources are indices into the candidates, ascending.
	Sources []int
	// Gains has for each source the factor in layer = gain * training image +
	// constant, where that source is present. Gains are positive, except that
	// they are 0 for images with no variation at all.
	Gains []float64
	// Coverage has for each source the share of the collection that it covers.
	// It is exactly 1 unless the source is clearly absent from some part.
	Coverage []float64
	// Noise is the deviation of the white noise; exactly 0 if none shows.
	Noise float64
	// Clarity runs from 0, a tie with the runner-up, to 1, no rival at all.
	Clarity float64
	// RunnerUp is the second best set, ascending, or nil if there is no other.
	RunnerUp []int
	// Unexplained reports that even the best set fits the images badly.
	Unexplained bool
}

// A judge weighs sets of candidates against one collection of images.
// Its methods may be called from several goroutines.
type judge interface {
	// cost is the negative log evidence for a set, in nats, up to a constant.
	cost(set []int) float64
	// price is the evidence that each source must bring to be believed.
	price() float64
	// final returns a judge of some of the candidates that weighs all the
	// evidence. This one leaves out what is slow, or unsound among many.
	final(shortlist []int, seed uint64) judge
	// describe gives the gains, coverage, noise and fit of a set.
	describe(set []int) *Choice
}

// Choose finds which of the candidates are in the images, which share their
// sources and gains. Ties go to earlier candidates.
func Choose(ctx context.Context, images []*imgio.Image, candidates []*Signature, settings Settings) (*Choice, error) {
	if err := checkImages(images); err != nil {
		return nil, err
	}
	if err := settings.check(candidates); err != nil {
		return nil, err
	}
	var judge judge
	var err error
	if allAligned(images, candidates) {
		judge, err = newAlignedJudge(images, candidates, settings)
	} else {
		judge, err = newTextureJudge(images, candidates, settings)
	}
	if errors.Is(err, errFlat) {
		return flatChoice(settings), nil
	}
	if err != nil {
		return nil, err
	}
	choice, err := decide(ctx, judge, len(candidates), settings)
	if err != nil {
		return nil, err
	}
	if settings.Noise != nil {
		choice.Noise = *settings.Noise
	}
	return choice, nil
}

// flatChoice is the answer for images in which there is nothing to find.
func flatChoice(settings Settings) *Choice {
	count := max(1, settings.Count)
	return &Choice{
		Sources:     upTo(count),
		Gains:       make([]float64, count),
		Coverage:    slices.Repeat([]float64{1}, count),
		Unexplained: true,
	}
}

func (s Settings) check(candidates []*Signature) error {
	switch {
	case len(candidates) == 0 || slices.Contains(candidates, nil):
		return errors.New("identifying needs at least one source, each with a signature")
	case s.Count < 0 || s.Count > len(candidates):
		return fmt.Errorf("cannot find %d sources among %d", s.Count, len(candidates))
	case s.Noise != nil && (*s.Noise < 0 || !finite(*s.Noise)):
		return fmt.Errorf("the noise level must be a number that is not negative, not %v", *s.Noise)
	}
	return nil
}

func checkImages(images []*imgio.Image) error {
	if len(images) == 0 {
		return errors.New("there are no images")
	}
	for i, image := range images {
		if image == nil || image.Channels != 1 || image.Width < 1 || image.Height < 1 {
			return fmt.Errorf("image %d is empty or not gray", i+1)
		}
	}
	return nil
}
