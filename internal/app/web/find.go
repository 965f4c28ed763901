package web

import (
	"cmp"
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
			if len(f.marks) == 0 {
				s.complain("no dust or scratches were found; raise the sensitivity, or paint over what you see")
			}
			s.takeFound(f)
		}, err
	})
	return nil
}

// takeFound records a search, under the verdicts on the one before. The caller holds the lock.
func (s *session) takeFound(f *found) {
	r := s.recipe()
	earlier := cmp.Or(r.found, new(found))
	r.found = f.judged(earlier.takesDoubtful, earlier.verdicts)
	r.index(r.document, r.document.bounds())
	s.record(r.edits)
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
	marks, err := inpaint.FindMarks(ctx, picture, &inpaint.DamageSettings{
		Sensitivity: &how.Sensitivity, Shade: how.Shade, Protect: r.protection.whole(r.document),
		Threads: r.Settings.Threads, Progress: share(progress, from, 1),
	})
	if err != nil {
		return nil, err
	}
	return &found{search: how, in: r.searchKey(), marks: spotsOf(marks, picture)}, nil
}

// searchKey stands for all that a search sees.
func (r recipe) searchKey() string { return key(r.pictureKey(), r.protection.id) }

// fresh reports whether the command would find the marks that the page has.
func (r recipe) fresh() bool { return r.found != nil && r.found.in == r.searchKey() }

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
