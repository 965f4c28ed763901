package web

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"strconv"

	"chilasso/inpaint"
)

// cleaningShare is the part of the progress bar that cleaning gets when other work follows it.
const cleaningShare = 0.7

// search is how to look for damage.
type search struct {
	Shade       inpaint.Shade `json:"shade"`
	Sensitivity float64       `json:"sensitivity"`
}

var defaultSearch = search{inpaint.AnyShade, 0.5}

// found is the outcome of a search.
type found struct {
	search
	*mark
	in string // the key of the picture that was searched
}

func (s search) flags() []string {
	flags := []string{"--find-damage"}
	if s.Shade != defaultSearch.Shade {
		flags = append(flags, "--shade", string(s.Shade))
	}
	if s.Sensitivity != defaultSearch.Sensitivity {
		flags = append(flags, "--sensitivity", strconv.FormatFloat(s.Sensitivity, 'f', -1, 64))
	}
	return flags
}

// findDamage marks dust and scratches, in place of those found before.
func (s *session) findDamage(request *http.Request) error {
	how := defaultSearch
	if err := json.NewDecoder(http.MaxBytesReader(nil, request.Body, maxEditBytes)).Decode(&how); err != nil {
		return statusError{http.StatusBadRequest, err}
	}
	if err := (&inpaint.DamageSettings{Sensitivity: &how.Sensitivity, Shade: how.Shade}).Check(); err != nil {
		return err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	r, err := s.settled()
	if err != nil {
		return err
	}
	s.start(&task{Kind: finding, Label: "Looking for damage"}, func(ctx context.Context, progress func(float64)) (func(), error) {
		f, err := r.search(ctx, how, progress)
		return func() {
			if count(f.pixels) == 0 {
				s.complain("no dust or scratches were found; raise the sensitivity, or paint over what you see")
			}
			now := s.recipe()
			s.record(edits{now.choices, now.remarked(f)})
		}, err
	})
	return nil
}

// search looks at the cleaned picture, in which no overlay passes for damage.
func (r recipe) search(ctx context.Context, how search, progress func(float64)) (*found, error) {
	picture, from := r.document.Image, 0.0
	if r.splits() {
		var err error
		from = cleaningShare
		if picture, err = r.picture(ctx, r.document.bounds(), share(progress, 0, from)); err != nil {
			return nil, err
		}
	}
	pixels, err := inpaint.FindDamage(ctx, picture, &inpaint.DamageSettings{
		Sensitivity: &how.Sensitivity, Shade: how.Shade, Threads: r.Settings.Threads, Progress: share(progress, from, 1),
	})
	return &found{how, r.document.markOf(pixels), r.pictureKey()}, err
}

// settled returns the current recipe, if it is not waiting for its analysis. The caller holds the lock.
func (s *session) settled() (recipe, error) {
	if s.document == nil {
		return recipe{}, errNoImage
	}
	if t := s.tasks[analysing]; t != nil {
		return recipe{}, errors.New("the image is still being examined; wait for that, or cancel it")
	}
	return s.recipe(), nil
}
