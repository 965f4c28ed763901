package main

import (
	"context"
	"iter"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"chilasso/internal/app/batch"
	"chilasso/separate"
)

// cleanFlags steer separate when it finds the overlays itself.
type cleanFlags struct {
	find, keep overlayList
	amount     amount
	explain    bool
}

func (f *cleanFlags) add(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.Var(&f.find, "find", "look only for these `KINDS`, and take them as present: "+strings.Join(kindNames, ","))
	f.keep.takesNumbers = true
	flags.Var(&f.keep, "keep", "leave these `OVERLAYS` in the picture: kinds, or numbers as printed")
	flags.Var(&f.amount, "amount", "take off only this `SHARE` of the texture, from 0 to 1 (default 1)")
	flags.BoolVar(&f.explain, "explain", false, "print each candidate with its evidence and verdict; --report then maps where each lies")
	inSection(cmd, overlaySection, "find", "keep", "explain")
	suggest(cmd, "find", kindNames...)
	suggest(cmd, "keep", kindNames...)
}

const (
	// mostSurveyed is how many pages of a series are searched before it is taken to have no overlay.
	mostSurveyed = 3
	// surveyPixels is the size of a scan that takes as long to clean as any takes to search.
	surveyPixels = 500_000
)

// cleaner takes the overlays off the images of one file. Each series is searched once.
func (s *separation) cleaner(f *inputFile) *splitter {
	if s.flat.given() {
		return s.flattener(f)
	}
	surveys := batch.Share[*separate.Survey](f.Stack)
	c := &splitter{layers: pictureAndTexture, overlays: []foundOverlay{}}
	var noted findings
	c.amend = func(v *verdict) { s.tell(&noted, v) }
	c.split = func(ctx context.Context, d damaged, progress func(float64)) (*separate.Result, error) {
		settings, surveying := s.settings, 0.0
		survey, err := surveys.For(d.index, func(series iter.Seq[int]) (*separate.Survey, error) {
			surveying = surveyPixels / float64(2*surveyPixels+d.pixels())
			survey, err := s.survey(ctx, f, series, d, span(progress, 0, surveying))
			if err != nil {
				return nil, err
			}
			s.note(&noted, survey, f, d)
			return s.lessKept(survey, f, d, &c.overlays), nil
		})
		if err != nil {
			return nil, err
		}
		if settings.Protect, err = s.protect.of(ctx, f, d.Image); err != nil {
			return nil, err
		}
		settings.Progress = span(progress, surveying, 1)
		result, err := survey.Clean(ctx, d.Image, settings)
		return result, about(d.name(), err)
	}
	return c
}

// survey searches the pages of a series until one shows an overlay. held is one that need not be read again.
func (s *separation) survey(ctx context.Context, f *inputFile, series iter.Seq[int], held damaged, progress func(float64)) (survey *separate.Survey, err error) {
	settings, tried := s.settings, 0
	settings.Progress = progress
	err = f.visit(ctx, series, &held, func(d damaged) (more bool, err error) {
		if settings.Protect, err = s.protect.of(ctx, f, d.Image); err != nil {
			return false, err
		}
		if survey, err = separate.FindOverlays(ctx, d.Image, settings); err != nil {
			return false, about(d.name(), err)
		}
		tried++
		return len(survey.Overlays()) == 0 && tried < mostSurveyed, nil
	})
	return survey, err
}

// lessKept adds the overlays of d's survey to the file's list, and returns the survey of those to take off.
func (s *separation) lessKept(survey *separate.Survey, f *inputFile, d damaged, listed *[]foundOverlay) *separate.Survey {
	var remove []bool
	for _, o := range survey.Overlays() {
		found := newFoundOverlay(o, f, d)
		found.Kept = slices.Contains(s.clean.keep.kinds, o.Kind) || slices.Contains(s.clean.keep.numbers, len(*listed)+1)
		*listed, remove = append(*listed, found), append(remove, !found.Kept)
	}
	if !slices.Contains(remove, false) {
		return survey
	}
	return survey.Only(remove)
}

// adviseOn says what to try when the overlays are not those that the user looked for.
func (s *separation) adviseOn(v verdict) {
	if v.Overlays == nil {
		return
	}
	if found := kindsOf(v.Overlays); len(v.Possible) > 0 && !s.clean.find.given() {
		way := "--find " + strings.Join(append(found, v.Possible[0].Kind), ",")
		if slices.Contains(found, v.Possible[0].Kind) { // --find takes only the likeliest of a kind
			way = "a second run on the picture with --find " + v.Possible[0].Kind
		}
		s.hint("what is only possible stays in the picture; " + way + " lifts it, and --explain shows the evidence")
	} else if len(v.Overlays) == 0 && !s.clean.find.given() {
		s.hint("if you see an overlay, name its kind with --find (" + list(kindNames, "or") + "), or show a plain part of it with --swatch X,Y,W,H")
	}
	for _, n := range s.clean.keep.numbers {
		if n > len(v.Overlays) {
			s.warnf("%s has %s, so --keep %d keeps nothing", v.Input, count(len(v.Overlays), "overlay"), n)
		}
	}
}
