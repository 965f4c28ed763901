package main

import (
	"context"
	"fmt"
	"math"

	"github.com/spf13/cobra"

	"chilasso/dictlearn"
	"chilasso/imgio"
	"chilasso/inpaint"
	"chilasso/internal/app/batch"
	"chilasso/internal/plane"
	"chilasso/separate"
	"chilasso/series"
)

// flatFlags are the blank frames of separate --flat, and what they show.
type flatFlags struct {
	paths  []string
	fields map[sensor]*series.Flat
}

func (f *flatFlags) add(cmd *cobra.Command) {
	cmd.Flags().StringArrayVar(&f.paths, "flat", nil, "lift the shading and dust that this `BLANK` frame shows; a stack, a folder or several are averaged")
	inSection(cmd, sampleSection, "flat")
}

func (f *flatFlags) given() bool { return len(f.paths) > 0 }

// listBlanks checks --flat, and turns its folders into their files.
func (o *separateOptions) listBlanks() (err error) {
	if !o.flat.given() {
		return nil
	}
	if o.model.path != "" || o.lift.given() || o.clean.find.given() || o.clean.keep.given() {
		return usagef("--flat lifts what the blank shows and nothing else; leave out -m, --swatch, --texture, --find and --keep, and run separate again on the picture")
	}
	o.flat.paths, err = batch.Expand(o.flat.paths, imgio.IsImageName)
	return err
}

// readBlanks averages the blanks of each band, if there are any.
func (s *separation) readBlanks(ctx context.Context) error {
	if s.flat.given() && s.settings.Noise != nil {
		return usagef("--flat takes no noise off the picture; leave out --noise")
	}
	var blanks frameSet
	reader := frameReader{app: s.app}
	reader.masks.Declared = true
	defer reader.close()
	for _, path := range s.flat.paths {
		f, err := reader.open(ctx, path)
		if err != nil {
			return err
		}
		blanks.add(f)
	}
	if blanks.odd != nil {
		return fmt.Errorf("%w; the blanks must have one size", blanks.odd)
	}
	s.flat.fields = map[sensor]*series.Flat{}
	for shape, frames := range blanks.series {
		field, err := series.NewFlat(ctx, reader.frames(frames))
		if err != nil {
			return about("--flat "+s.flat.name(), err)
		}
		s.flat.fields[shape.sensor] = field
	}
	return nil
}

func (f *flatFlags) name() string {
	if len(f.paths) == 1 {
		return f.paths[0]
	}
	return fmt.Sprintf("%s and %d more", f.paths[0], len(f.paths)-1)
}

// fieldFor returns the flat field of image i. Blanks of one band serve all.
func (f *flatFlags) fieldFor(input *inputFile, i int) (*series.Flat, error) {
	for own, field := range f.fields {
		if own == input.sensorOf(i) || len(f.fields) == 1 {
			return field, nil
		}
	}
	return nil, fmt.Errorf("the blank has only %d bands or channels; give one with all that the picture has", len(f.fields))
}

// flatRecord is what --flat adds to the JSON line of separate.
type flatRecord struct {
	Least  float64 `json:"least_gain"`
	Most   float64 `json:"most_gain"`
	Filled int     `json:"filled_pixels"`
}

func (r *flatRecord) text() string {
	text := fmt.Sprintf("lifted shading and dust that pass %.0f%% to %.0f%% of the mean light", 100*r.Least, 100*r.Most)
	if r.Filled > 0 {
		text += ", and filled " + count(r.Filled, "hidden pixel")
	}
	return text
}

// flattener divides the images of one file by the flat field.
func (s *separation) flattener(f *inputFile) *splitter {
	record := &flatRecord{Least: 1, Most: 1}
	return &splitter{layers: pictureAndTexture, amend: func(v *verdict) { v.Flat = record }, split: func(ctx context.Context, d damaged, progress func(float64)) (*separate.Result, error) {
		result, err := s.flatten(ctx, f, d, record, progress)
		return result, about(d.name()+" with --flat "+s.flat.name(), err)
	}}
}

func (s *separation) flatten(ctx context.Context, f *inputFile, d damaged, record *flatRecord, progress func(float64)) (*separate.Result, error) {
	field, err := s.flat.fieldFor(f, d.index)
	if err == nil && d.index == f.pictured() { // the ends of a stack are often too dark to show the blank's pattern
		err = field.Check(d.Image)
	}
	if err != nil {
		return nil, err
	}
	protected, err := s.protect.of(ctx, f, d.Image)
	if err != nil {
		return nil, err
	}
	picture := d.Clone()
	specks, err := field.Lift(picture, protected)
	if err != nil {
		return nil, err
	}
	inpaint.Erase(picture, specks)
	settings := inpaint.Settings{Settings: separate.Settings{Quality: s.settings.Quality, Threads: s.settings.Threads, Progress: progress, Protect: protected}}
	if _, err := inpaint.Repair(ctx, picture, nil, settings); err != nil {
		return nil, err
	}
	low, high := field.Range()
	_, filled := inpaint.CountMarks(specks, d.Width)
	*record = flatRecord{min(record.Least, rounded(low)), max(record.Most, rounded(high)), record.Filled + filled}

	texture := lessened(picture, d.Image, float32(s.clean.amount.or(1)))
	_, _, contrast := plane.Stats(plane.Component(texture, 0))
	result := &separate.Result{Layers: [][]*imgio.Image{{picture, texture}}, Scale: 1}
	result.Sources = []separate.Found{{Name: dictlearn.PictureName, Gain: 1, Coverage: 1}, {Name: separate.TextureName, Gain: contrast, Coverage: 1}}
	return result, nil
}

// lessened leaves in a picture only a share of its difference from the input, and returns that as a texture layer.
func lessened(picture, input *imgio.Image, share float32) (texture *imgio.Image) {
	texture = input.Like()
	for i, v := range input.Pix {
		if !math.IsNaN(float64(v)) {
			if share != 1 {
				picture.Pix[i] = v + share*(picture.Pix[i]-v)
			}
			texture.Pix[i] = v - picture.Pix[i]
		}
		if !input.IsFloat() {
			texture.Pix[i] += 0.5
		}
	}
	return texture
}
