package main

import (
	"errors"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"chilasso/inpaint"
)

// damageFlags are the ways of having damage searched for.
type damageFlags struct {
	find, infrared, grow bool
	takeDoubtful         bool
	sensitivity          amount
	shade                choice
}

// add follows masks.add, whose --dilate it teaches the word auto.
func (f *damageFlags) add(cmd *cobra.Command, masks *maskFlags) {
	flags := cmd.Flags()
	flags.BoolVar(&f.find, "find-damage", false, "find dust, hairs, scratches and cracks, and fill them too")
	flags.BoolVar(&f.takeDoubtful, "fill-doubtful", false, "also repair the marks that may be part of the picture, as a badly cracked print needs")
	flags.BoolVar(&f.infrared, "infrared", false, "find them in the infrared channel of a film scan")
	flags.Var(&f.sensitivity, "sensitivity", "find only the surest damage at 0, and the faintest at 1 (default 0.5)")
	f.shade.value = string(inpaint.AnyShade)
	f.shade.add(cmd, "shade", "look only for damage of this shade", words(inpaint.AnyShade, inpaint.Light, inpaint.Dark)...)
	dilate := flags.Lookup("dilate")
	dilate.Value, dilate.Usage = dilation{&masks.Dilate, &f.grow}, dilate.Usage+", or with auto over the damage that they touch"
	suggest(cmd, "dilate", "auto")
}

// check also keeps infrared that is stored as alpha from counting as transparency.
func (f *damageFlags) check(masks *maskFlags) error {
	switch {
	case f.sensitivity.value != nil && !f.searches():
		return usagef("--sensitivity needs --find-damage, --infrared or --dilate auto")
	case f.takeDoubtful && !f.find:
		return usagef("--fill-doubtful needs --find-damage")
	case f.shade.value != string(inpaint.AnyShade) && !f.find && !f.grow:
		return usagef("--shade needs --find-damage or --dilate auto")
	}
	if err := f.settings().Check(); err != nil {
		return usageError{err}
	}
	masks.Transparent = masks.Transparent && !f.infrared
	masks.infrared = f.infrared
	return nil
}

func (f *damageFlags) finds() bool    { return f.find || f.infrared }
func (f *damageFlags) searches() bool { return f.finds() || f.grow }

func (f *damageFlags) settings() *inpaint.DamageSettings {
	return &inpaint.DamageSettings{Sensitivity: f.sensitivity.value, Shade: inpaint.Shade(f.shade.value)}
}

// dilation is a flag for a number of pixels, or the word auto.
type dilation struct {
	pixels *int
	auto   *bool
}

func (f dilation) Set(text string) error {
	if *f.pixels, *f.auto = 0, strings.EqualFold(text, "auto"); *f.auto {
		return nil
	}
	n, err := strconv.ParseInt(text, 0, strconv.IntSize)
	if err != nil {
		return errors.New("it must be a number of pixels, or auto")
	}
	*f.pixels = int(n)
	return nil
}

func (f dilation) String() string {
	if *f.auto {
		return "auto"
	}
	return strconv.Itoa(*f.pixels)
}

func (dilation) Type() string { return "N" }
