package web

import (
	"context"

	"chilasso/imgio"
	"chilasso/internal/plane"
)

// A small image is filled whole, as saving does. So that a stroke need not wait for all the
// other holes, a draft fills only the new pixels first, and the whole fill follows as a task.

// wholeFill is a finished fill of a small image.
type wholeFill struct {
	*imgio.Image
	holes      []bool
	key, basis string
}

// fillBasis differs between recipes whose fills cannot stand in for each other.
func (r recipe) fillBasis() string {
	search := ""
	if r.found != nil {
		search = key(r.found.search, r.found.in)
	}
	return key(r.pictureKey(), r.Textured, r.KeepMargin, search)
}

func (r recipe) drafts() bool {
	return r.repairs() && r.earlier != nil && r.earlier.basis == r.fillBasis() && r.earlier.key != r.repairKey()
}

// shownRepairKey stands for the fill on the page, which may be a draft.
func (r recipe) shownRepairKey() string {
	if r.drafts() {
		return key(r.repairKey(), r.earlier.key)
	}
	return r.repairKey()
}

// refine starts the whole fill if the page is to show a draft, and stops any other. The caller holds the lock.
func (s *session) refine() {
	if running := s.tasks[refining]; running != nil && running.key == s.recipe().repairKey() {
		return
	}
	s.stop(refining)
	s.earlier = s.document.lastFill.Load()
	r := s.recipe()
	if !r.drafts() {
		s.earlier = nil
		return
	}
	t := &task{Kind: refining, Label: "Refining the fill", key: r.repairKey()}
	s.start(t, func(ctx context.Context, progress func(float64)) (func(), error) {
		_, err := r.draft(ctx)
		if err == nil {
			_, err = r.fillWhole(ctx, progress)
		}
		return func() { s.earlier = nil }, err
	})
}

func (r recipe) fillWhole(ctx context.Context, progress func(float64)) (*imgio.Image, error) {
	frame := r.document.bounds()
	holes := r.holes(frame)
	filled, err := r.fillArea(ctx, frame, holes, progress)
	if err == nil {
		r.document.lastFill.Store(&wholeFill{filled, holes, r.repairKey(), r.fillBasis()})
	}
	return filled, err
}

func (r recipe) draft(ctx context.Context) (*imgio.Image, error) {
	frame := r.document.bounds()
	return r.cache.get(ctx, piece{r.shownRepairKey(), frame}, func(ctx context.Context) (*imgio.Image, error) {
		m, err := r.unfilled(ctx, frame)
		if err != nil {
			return nil, err
		}
		for i, v := range m.Pix {
			if plane.Missing(v) && r.earlier.holes[i%len(r.earlier.holes)] {
				m.Pix[i] = r.earlier.Pix[i]
			}
		}
		return m, r.fill(ctx, m, frame, nil)
	})
}
