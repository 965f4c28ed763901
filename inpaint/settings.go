package inpaint

import (
	"fmt"
	"image"

	"chilasso/dictlearn"
	"chilasso/imgio"
	"chilasso/internal/plane"
	"chilasso/internal/repair/holes"
	"chilasso/separate"
)

// Style is the kind of fill. The zero value means Smooth.
type Style string

const (
	// Smooth gives each missing pixel its most likely value, and invents nothing.
	Smooth Style = "smooth"
	// Textured adds the grain and texture of the surroundings. It looks right, but its detail is made up.
	Textured Style = "textured"
)

// Settings says how to repair. The zero value fills every hole smoothly.
type Settings struct {
	separate.Settings
	Fill Style
	// KeepMargin leaves the holes that touch the image's border. A hole is a set of missing pixels
	// that are connected by their sides.
	KeepMargin bool
	// MaxHole, if not zero, leaves the holes that are wider than so many pixels. The width of a hole is
	// the diameter of the largest disc that fits into it, so a scratch is narrow however long it is.
	MaxHole int

	large   bool // see isLarge
	thrifty bool // there is so much damage that the first fill of narrow holes gets less work
}

// Check reports settings that are wrong whatever the image and the model.
func (s Settings) Check() error {
	if s.Fill != "" && s.Fill != Smooth && s.Fill != Textured {
		return fmt.Errorf("unknown fill %q; use smooth or textured", s.Fill)
	}
	if s.MaxHole < 0 {
		return fmt.Errorf("the widest hole to fill is %d pixels; give a positive width, or 0 to fill all", s.MaxHole)
	}
	return s.Settings.Check()
}

// checkWith reports what is wrong with the settings, an image or a model, which may be nil.
func (s Settings) checkWith(m *imgio.Image, model *dictlearn.Model) error {
	if err := s.Check(); err != nil {
		return err
	}
	if model == nil {
		model = &dictlearn.Model{Kind: dictlearn.Images, Patch: dictlearn.DefaultPatch, Sources: []*dictlearn.Source{dictlearn.Picture()}}
		if len(s.Sources) == 0 {
			s.Sources = model.Names()
		}
	}
	if err := s.CheckModel(model); err != nil {
		return err
	}
	if err := plane.Check(m, 1); err != nil {
		return err
	}
	return checkProtect(s.Protect, m)
}

func (s Settings) denoises() bool { return s.Noise != nil && *s.Noise > 0 }

// refits reports whether the settings ask for more than the sparse codes alone.
func (s Settings) refits() bool { return s.Method == "" || s.Method == separate.Refit }

// leaves returns whether a hole of an image with the given bounds stays missing.
func (s Settings) leaves(bounds image.Rectangle) func(holes.Hole) bool {
	return func(h holes.Hole) bool {
		return s.MaxHole > 0 && h.Width() > s.MaxHole || s.KeepMargin && !h.Bounds().In(bounds.Inset(1))
	}
}

// smoothShare is about how much of the time the smooth fill takes.
func (s Settings) smoothShare() float64 {
	if s.Fill == Textured {
		return 0.6
	}
	return 1
}
