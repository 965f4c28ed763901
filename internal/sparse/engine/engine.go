// Package engine turns images, and the sources known to be in them, into one layer a source.
//
// A caller takes the steps in turn: New, SetParts, Start with a Recipe, Estimate, and Finish. Between Start
// and Estimate it may guide the pixels deep inside holes. The engine works on lumas, measured from their
// mean in units of their spread, so that no step depends on the range of values.
package engine

import (
	"context"
	"errors"
	"math"
	"slices"

	"chilasso/hilasso"
	"chilasso/imgio"
	"chilasso/internal/plane"
	"chilasso/internal/sys/progress"
	"chilasso/patches"
)

// Options are a user's choices. They mean what they do in separate.Settings, and must have been checked.
type Options struct {
	Method, Quality         string
	Lambda1, Lambda2, Noise *float64
	Normalize               bool
	AroundHoles             bool // work only on the patches that touch missing pixels
	Seed                    uint64
	Threads                 int
	Progress                func(done float64)
}

// Refits reports whether the sparse coding is followed by the refit.
func (o Options) Refits() bool { return o.Method == "" || o.Method == "refit" }

// Engine is one estimate in progress.
type Engine struct {
	Options
	Side          int // of a patch
	Frames        []*Frame
	Parts         []*Part // changed only by SetParts
	NoiseVariance float32
	Activity      Activity
	Meter         *progress.Meter

	recipe        Recipe
	schedule      plan
	flat          []float32 // a patch whose product with another is that one's mean
	mean, spread  float64
	dictionary    *hilasso.Dictionary // of Parts, once it is needed
	guideVariance float32
}

// Activity holds the sparse codes of a sample of the patches. It converts to separate.Activity.
type Activity struct {
	Sources []string
	Atoms   []int
	Codes   []float32
}

// mostNoise caps the variance of the noise, in units of the image's, so that float32 holds it.
const mostNoise = 1e6

// New returns an engine for a collection of images, which share their sources and gains.
func New(images []*imgio.Image, side int, o Options) (*Engine, error) {
	if len(images) == 0 {
		return nil, errors.New("there is no image to work on")
	}
	e := &Engine{Options: o, Side: side, Meter: &progress.Meter{Report: o.Progress}, recipe: Textures()}
	e.flat = slices.Repeat([]float32{1 / float32(e.dim())}, e.dim())
	for _, m := range images {
		if err := plane.Check(m, side); err != nil {
			return nil, err
		}
		y := plane.Component(m, 0)
		f := &Frame{Index: len(e.Frames), Image: m, Holes: plane.FindHoles(y), component: component{y: y}}
		if f.Holes != nil && f.Holes.Count == len(y.Pix) {
			return nil, errors.New("every pixel is missing, so there is nothing to go by; check the mask, which may need inverting")
		}
		e.Frames = append(e.Frames, f)
	}
	e.AroundHoles = o.AroundHoles && slices.ContainsFunc(e.Frames, func(f *Frame) bool { return f.Holes != nil })
	_, e.mean, e.spread = plane.Stats(e.Lumas()...)
	for _, y := range e.Lumas() {
		plane.Standardize(y, e.mean, e.Unit())
	}
	if o.Noise != nil {
		e.NoiseVariance = float32(min(*o.Noise**o.Noise/(e.Unit()*e.Unit()), mostNoise))
	}
	return e, nil
}

// SetParts says which sources the images hold, or may hold.
func (e *Engine) SetParts(parts ...*Part) { e.Parts, e.dictionary = parts, nil }

// Start readies the parts and their layers for a recipe.
func (e *Engine) Start(ctx context.Context, r Recipe) error {
	e.recipe = r
	if err := e.loadBlocks(ctx); err != nil {
		return err
	}
	e.guessGainsOnHost()
	e.measureLinearError()
	e.schedule = e.plan()
	for _, f := range e.Frames {
		e.startLayers(&f.component)
	}
	return nil
}

// Estimate sets the luma layers: first from sparse codes, then by the passes of the refit.
func (e *Engine) Estimate(ctx context.Context) error {
	if err := e.code(ctx, e.schedule, everywhere); err != nil {
		return err
	}
	e.bound()
	return e.refit(ctx, e.schedule.passes, everywhere)
}

// Lumas returns the luma of each image, in the engine's units.
func (e *Engine) Lumas() []patches.Plane {
	lumas := make([]patches.Plane, len(e.Frames))
	for i, f := range e.Frames {
		lumas[i] = f.y
	}
	return lumas
}

// Unit is the image value that the engine counts as one.
func (e *Engine) Unit() float64 {
	if e.spread == 0 {
		return 1
	}
	return e.spread
}

// NoiseLevel is the standard deviation of the noise, in the images' units.
func (e *Engine) NoiseLevel() float64 { return math.Sqrt(float64(e.NoiseVariance)) * e.Unit() }

func (e *Engine) dim() int { return e.Side * e.Side }
