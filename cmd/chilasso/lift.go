package main

import (
	"cmp"
	"context"
	"errors"
	"image"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"chilasso/imgio"
	"chilasso/internal/app/batch"
	"chilasso/separate"
)

// liftFlags are those of separate that take the place of a model.
type liftFlags struct {
	swatches regions
	samples  []string
	scale    int
}

func (f *liftFlags) add(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.Var(&f.swatches, "swatch", "learn the texture from this plain region of each image; may be repeated")
	flags.StringArrayVar(&f.samples, "texture", nil, "learn the texture from this `SAMPLE` image or folder; may be repeated")
	flags.Var(positive{&f.scale}, "scale", "how many times the texture is coarser than a patch (default: from the sample)")
	inSection(cmd, sampleSection, "swatch", "texture", "scale")
}

func (f *liftFlags) given() bool { return len(f.swatches) > 0 || len(f.samples) > 0 }

// regions is a flag of rectangles, each given as its top left corner and its size.
type regions []image.Rectangle

func (r *regions) Set(text string) error {
	var n []int
	for field := range strings.SplitSeq(text, ",") {
		v, err := strconv.ParseInt(strings.TrimSpace(field), 10, 31)
		if err != nil {
			n = nil
			break
		}
		n = append(n, int(v))
	}
	if len(n) != 4 || n[2] < 1 || n[3] < 1 {
		return errors.New("it must be the left edge, top edge, width and height in pixels, such as 40,10,200,150")
	}
	*r = append(*r, image.Rect(n[0], n[1], n[0]+n[2], n[1]+n[3]))
	return nil
}

func (r *regions) cut(d damaged) (swatches []*imgio.Image, err error) {
	for _, region := range *r {
		swatch, err := separate.Swatch(d.Image, region)
		if err != nil {
			return nil, about(d.name(), err)
		}
		swatches = append(swatches, swatch)
	}
	return swatches, nil
}

func (*regions) String() string { return "" }
func (*regions) Type() string   { return "X,Y,W,H" }

// lifter takes a texture off one scan after another.
type lifter struct {
	settings separate.Settings
	protect  protectFlag
	swatches regions
	samples  []*imgio.Image
	texture  *separate.Texture // learned once, unless each scan has swatches of its own
}

func (a *app) newLifter(ctx context.Context, f *liftFlags, protect protectFlag, settings separate.Settings) (*lifter, error) {
	l := &lifter{settings: settings, protect: protect, swatches: f.swatches}
	for _, path := range f.samples {
		sample, err := a.readSample(ctx, path, maskFlags{Missing: imgio.Missing{Declared: true}})
		if err != nil {
			return nil, err
		}
		l.samples = append(l.samples, imagesOf(sample)...)
	}
	if len(l.swatches) > 0 {
		return l, nil
	}
	bar := a.startProgress("learning")
	defer bar.stop()
	settings.Progress = bar.set
	var err error
	if l.texture, err = separate.LearnTexture(ctx, l.samples, settings); err != nil {
		return nil, about(list(f.samples, "and"), err)
	}
	return l, nil
}

// learningPixels is the size of a scan that takes as long to lift as its swatches take to learn.
const learningPixels = 300_000

// splitter lifts the texture off the images of one file. Each series learns it once, from the swatches of a sample.
func (l *lifter) splitter(f *inputFile) *splitter {
	textures := batch.Share[*separate.Texture](f.Stack)
	usable := textures.Len()
	return &splitter{layers: pictureAndTexture, split: func(ctx context.Context, d damaged, progress func(float64)) (*separate.Result, error) {
		settings, learning := l.settings, 0.0
		texture, err := textures.For(d.index, func(series iter.Seq[int]) (*separate.Texture, error) {
			if l.texture != nil {
				return l.texture, nil
			}
			learning = learningPixels / float64(learningPixels+d.pixels())
			texture, err := l.learn(ctx, f, series, d, span(progress, 0, learning))
			if refusal, ok := errors.AsType[badSwatch](err); ok {
				if usable--; usable > 0 { // such as a band of flags, which must not fail the others
					f.app.warnf("%v. It and the pages like it stay as they are", refusal)
					return nil, nil
				}
			}
			return texture, err
		})
		if err != nil {
			return nil, err
		}
		if texture == nil {
			return unchanged(d.Image), nil
		}
		if settings.Protect, err = l.protect.of(ctx, f, d.Image); err != nil {
			return nil, err
		}
		settings.Progress = span(progress, learning, 1)
		result, err := separate.Lift(ctx, d.Image, texture, settings)
		return result, about(d.name(), err)
	}}
}

// unchanged returns the layers of an image that has no texture.
func unchanged(m *imgio.Image) *separate.Result {
	texture := m.Like()
	if !m.IsFloat() {
		texture.Pix = slices.Repeat([]float32{0.5}, len(m.Pix))
	}
	m.Unmark()
	sources := []separate.Found{{Name: pictureAndTexture[0], Gain: 1, Coverage: 1}, {Name: pictureAndTexture[1]}}
	return &separate.Result{Choice: separate.Choice{Sources: sources, Clarity: 1}, Layers: [][]*imgio.Image{{m, texture}}, Scale: 1}
}

// badSwatch is the error of a series none of whose sampled pages shows a texture in the swatches.
type badSwatch struct{ error }

// learn passes over the pages on which a swatch will not do, as on the dark ones at the ends of a stack.
func (l *lifter) learn(ctx context.Context, f *inputFile, series iter.Seq[int], held damaged, progress func(float64)) (*separate.Texture, error) {
	var refusal error
	samples, pages := slices.Clone(l.samples), 0
	err := f.visit(ctx, series, &held, func(d damaged) (bool, error) {
		swatches, err := l.swatches.cut(d)
		samples, refusal, pages = append(samples, swatches...), cmp.Or(refusal, err), pages+1
		return pages < mostSamples, nil
	})
	if err != nil {
		return nil, err
	}
	if len(samples) == len(l.samples) {
		return nil, badSwatch{refusal}
	}
	settings := l.settings
	settings.Progress = progress
	texture, err := separate.LearnTexture(ctx, samples, settings)
	return texture, about(f.path, err)
}
