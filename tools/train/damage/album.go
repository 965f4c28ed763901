package damage

import (
	"context"
	"math"
	"path/filepath"

	"chilasso/internal/repair/damage"
	"chilasso/samples"
	"chilasso/tools/sim/synth"
	"chilasso/tools/training"
)

const (
	// outlinesFile lies beside the folder of photographs.
	outlinesFile = "damage-outlines.json"

	packagedShare   = 0.5 // of their own weights, beside the many in the folder
	generatedSide   = 400
	generatedWeight = 0.5
	leafImages      = 8

	// A photograph gains a unit of weight for so many falsely marked pixels, by their square root, up to mostWeight.
	falsePixels, mostWeight = 600, 3
	misleadingOdds          = 1.5 // the log odds from which a suspect counts as a false mark
	mostFoci                = 200
)

// newAlbum gathers the photographs, the outlines and some generated pictures. With
// mining, those that mislead the embedded network weigh more, and its false marks are their foci.
func newAlbum(ctx context.Context, library training.Library, mining bool) (album *synth.Album, err error) {
	album = &synth.Album{}
	if album.Outlines, err = synth.ReadOutlines(filepath.Join(library.Folder, "..", outlinesFile)); err != nil {
		return nil, err
	}
	packaged, err := library.Packaged(ctx)
	if err != nil {
		return nil, err
	}
	for _, p := range packaged {
		album.Add(p.Image, packagedShare*p.Weight, p.Foci...)
	}
	photographs, err := library.Photos(ctx)
	if err != nil {
		return nil, err
	}
	for _, p := range photographs {
		if mining {
			if err := mine(ctx, &p); err != nil {
				return nil, err
			}
		}
		album.Add(p.Image, p.Weight, p.Foci...)
	}
	return album, addGenerated(album)
}

func mine(ctx context.Context, p *training.Photograph) error {
	survey, err := damage.Look(ctx, p.Image, damage.Options{Threads: 1})
	if err != nil {
		return err
	}
	mask := make([]bool, p.Width*p.Height)
	for _, s := range survey.Suspects() {
		for _, i := range s.Covered() {
			mask[i] = mask[i] || s.Peak() > misleadingOdds
		}
	}
	_, pixels := damage.Count(mask, p.Width)
	n := 0
	for i, marked := range mask {
		if marked {
			if n++; n%(pixels/mostFoci+1) == 0 {
				p.Foci = append(p.Foci, complex(float64(i%p.Width)/float64(p.Width), float64(i/p.Width)/float64(p.Height)))
			}
		}
	}
	p.Weight *= min(0.5+math.Sqrt(float64(pixels)/falsePixels), mostWeight)
	return nil
}

func addGenerated(album *synth.Album) error {
	for seed := range uint64(leafImages) {
		album.Add(samples.Leaves(generatedSide, generatedSide, 3, seed), generatedWeight)
	}
	for _, name := range samples.Names() {
		m, err := samples.Texture(name, generatedSide, generatedSide, 0)
		if err != nil {
			return err
		}
		album.Add(m, generatedWeight)
	}
	return nil
}
