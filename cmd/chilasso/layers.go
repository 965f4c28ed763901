package main

import (
	"context"
	"math"
	"slices"

	"chilasso/dictlearn"
	"chilasso/imgio"
	"chilasso/inpaint"
	"chilasso/internal/app/batch"
	"chilasso/separate"
)

// pictureAndTexture are the layers when there is no model.
var pictureAndTexture = []string{dictlearn.PictureName, separate.TextureName}

// splitter takes apart the images of one file, which it is given in order.
type splitter struct {
	split    func(ctx context.Context, d damaged, progress func(float64)) (*separate.Result, error)
	layers   []string         // those of every image; may be nil for a single one
	choice   *separate.Choice // if the sources were chosen for all the images at once
	overlays []foundOverlay   // so far; nil unless they are looked for
	amend    func(*verdict)   // if not nil, adds to what is printed
}

// separateFile writes the layers of every page and band of a file, and prints what was found.
func (s *separation) separateFile(ctx context.Context, f *inputFile, progress func(float64)) error {
	if err := f.checkMemory(len(pictureAndTexture)); err != nil {
		return err
	}
	outputs, err := f.newOutputs(s.plan.Paths(f.path)...)
	if err != nil {
		return err
	}
	defer outputs.Discard()
	splitter, err := s.splitterFor(ctx, f)
	if err != nil {
		return err
	}
	var t tally
	choice, scale := splitter.choice, 0
	for i := range outputs.Wanted() {
		d, err := f.read(ctx, i)
		if err != nil {
			return err
		}
		t.add(f, i, d.missing)
		layers := s.blankLayers(d, splitter.layers)
		if !d.blank() {
			voids := d.voidMask() // now, because the picture may take over the pixels
			result, err := splitter.split(ctx, d, part(progress, i, f.Len()))
			if err != nil {
				return err
			}
			for _, warning := range result.Warnings {
				s.warnf("%s: %s", f.path, warning)
			}
			if choice == nil || s.loaded == nil && choice.Sources[1].Gain == 0 { // the first image with a texture stands for the file
				first := result.Choice // a pointer into the result would hold its layers
				choice, scale = &first, result.Scale
			}
			if i == f.pictured() {
				s.page.addSeparation(d, result, splitter.overlays)
			}
			layers = s.layersOf(result, voids)
		}
		if err := s.addLayers(ctx, outputs, f.path, layers); err != nil {
			return err
		}
	}
	if t.Missing == t.pixels {
		return f.errAllMissing()
	}
	if err := s.commit(ctx, outputs); err != nil {
		return err
	}
	v := newVerdict(f.path, t, choice)
	if v.Overlays = splitter.overlays; s.lifter != nil {
		v.Scale = scale
	}
	if splitter.amend != nil {
		splitter.amend(&v)
	}
	return s.announce(v)
}

func (s *separation) addLayers(ctx context.Context, outputs *batch.Outputs, input string, layers []layer) error {
	for _, l := range layers {
		if path := s.pathOf(input, l.name); path != "" {
			if err := outputs.Add(ctx, path, l.Image); err != nil {
				return err
			}
		}
	}
	return nil
}

// pathOf returns the output for a layer of an input, or "" if that layer is not written.
func (s *separation) pathOf(input, layer string) string {
	if layer == "" || s.plan.File != "" && layer != dictlearn.PictureName {
		return ""
	}
	return s.plan.Path(input, layer)
}

func (s *separation) splitterFor(ctx context.Context, f *inputFile) (*splitter, error) {
	switch {
	case s.shared != nil:
		return s.shared, nil
	case s.lifter != nil:
		return s.lifter.splitter(f), nil
	case s.loaded == nil:
		return s.cleaner(f), nil
	case f.Len() == 1:
		return s.modelSplitter(nil), nil
	}
	choice, err := f.choose(ctx, s.loaded, s.settings, nil)
	if err != nil {
		return nil, err
	}
	return s.modelSplitter(choice), nil
}

// modelSplitter separates the chosen sources, or with no choice those that it finds.
func (s *separation) modelSplitter(choice *separate.Choice) *splitter {
	settings := s.settings
	if choice != nil {
		settings = settled(settings, choice)
	}
	return &splitter{layers: settings.Sources, choice: choice, split: func(ctx context.Context, d damaged, progress func(float64)) (*separate.Result, error) {
		if err := checkSizes([]damaged{d}, s.loaded.Patch); err != nil {
			return nil, err
		}
		settings.Progress = progress
		result, err := separate.Separate(ctx, []*imgio.Image{d.Image}, s.loaded, settings)
		if err == nil && choice == nil {
			s.warnOfDoubt(d.path, &result.Choice)
		}
		return result, about(d.name(), err)
	}}
}

// splitTogether does the work that a collection shares. Single images are separated
// at once and share their gains. Stacks need not fit in memory, so they share only the sources.
func (s *separation) splitTogether(ctx context.Context, all collection) (*splitter, error) {
	if all.stacks || len(all.images) == 0 {
		choice, err := s.chooseTogether(ctx, all, s.loaded, s.settings)
		return s.modelSplitter(choice), err
	}
	bar := s.startProgress("separating")
	defer bar.stop()
	settings := s.settings
	settings.Progress = bar.set
	whole, err := separate.Separate(ctx, imagesOf(all.images), s.loaded, settings)
	if err != nil {
		return nil, err
	}
	s.warnOfDoubt(all.name(), &whole.Choice)
	return &splitter{split: func(_ context.Context, d damaged, _ func(float64)) (*separate.Result, error) {
		i := slices.IndexFunc(all.images, func(other damaged) bool { return other.path == d.path })
		result := &separate.Result{Choice: whole.Choice, Layers: whole.Layers[i : i+1]}
		if whole.Remainders != nil {
			result.Remainders = whole.Remainders[i : i+1]
		}
		if i == 0 { // one diagram serves a collection
			result.Activity = whole.Activity
		}
		return result, nil
	}}, nil
}

// layer is one image of one output.
type layer struct {
	name string
	*imgio.Image
}

// layersOf makes the layers of a result ready to be written.
func (s *separation) layersOf(result *separate.Result, voids []bool) (layers []layer) {
	for k, source := range result.Sources {
		layers = append(layers, layer{source.Name, result.Layers[0][k]})
	}
	if s.loaded == nil && !s.normalize {
		clipInto(layers[0].Image, layers[1].Image)
		roundInto(layers[0].Image, layers[1].Image)
	}
	if result.Remainders != nil {
		layers = append(layers, layer{s.noiseLayer, result.Remainders[0]})
	}
	for _, l := range layers {
		if voids != nil {
			inpaint.Erase(l.Image, voids)
			l.Unmark() // back to the nodata value
		}
		s.describe(l)
	}
	return layers
}

// clipInto moves into the texture what the picture has beyond black and white, as on blank paper.
// The file could not hold it, and so the layers still add up.
func clipInto(picture, texture *imgio.Image) {
	if picture.IsFloat() || picture.Bits() > 16 { // these have no such ends
		return
	}
	for i, v := range picture.Pix {
		if v < 0 || v > 1 {
			picture.Pix[i] = min(max(v, 0), 1)
			texture.Pix[i] += v - picture.Pix[i]
		}
	}
}

// blankLayers stand in for those of an image that has no known pixel. It is nil for any other.
func (s *separation) blankLayers(d damaged, names []string) (layers []layer) {
	if !d.blank() {
		return nil
	}
	if s.settings.Noise != nil {
		names = append(slices.Clone(names), s.noiseLayer)
	}
	for _, name := range names {
		l := layer{name, d.Clone()}
		l.Unmark()
		s.describe(l)
		layers = append(layers, l)
	}
	return layers
}

// describe drops what the input said about its values from any layer but a cleaned picture.
func (s *separation) describe(l layer) {
	if s.loaded != nil || l.name != dictlearn.PictureName {
		l.AsLayer()
	}
}

// voidMask marks the voids that the file declares, which every layer keeps. It is nil if there are none.
func (d damaged) voidMask() []bool {
	if !d.voids {
		return nil
	}
	mask := make([]bool, d.pixels())
	for i, v := range d.Plane(0) {
		mask[i] = math.IsNaN(float64(v))
	}
	return mask
}

// announce prints a verdict with the names of its outputs.
func (s *separation) announce(v verdict) error {
	for k := range v.Sources {
		v.Sources[k].Output = s.pathOf(v.Input, v.Sources[k].Name)
	}
	v.NoiseOutput = s.pathOf(v.Input, s.noiseLayer)
	s.warnOfStale(v)
	if err := s.emit(v, v.text()); err != nil {
		return err
	}
	s.adviseOn(v)
	return nil
}

// warnOfStale points out layers of other sources, which would pass for part of this result.
func (s *separation) warnOfStale(v verdict) {
	if s.loaded == nil {
		return
	}
	for _, name := range s.loaded.Names() {
		if !slices.ContainsFunc(v.Sources, func(f foundSource) bool { return f.Name == name }) && s.plan.Exists(v.Input, name) {
			s.warnf("%s is left from an earlier run, and is not one of these layers", s.plan.Path(v.Input, name))
		}
	}
}

// skip prints the layers that an earlier run finished.
func (s *separation) skip(input string) error {
	type written struct {
		Name   string `json:"name"`
		Output string `json:"output"`
	}
	record := struct {
		Input       string    `json:"input"`
		Skipped     bool      `json:"skipped"`
		Sources     []written `json:"sources"`
		NoiseOutput string    `json:"noise_output,omitempty"`
	}{Input: input, Skipped: true}
	for _, name := range s.plan.Written(input) {
		if name == s.noiseLayer {
			record.NoiseOutput = s.plan.Path(input, name)
		} else {
			record.Sources = append(record.Sources, written{name, s.plan.Path(input, name)})
		}
	}
	return s.emit(record, input+": finished earlier")
}
