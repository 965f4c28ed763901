package web

import (
	"context"
	"fmt"
	"net/http"
)

// taskKind names a sort of long work. One of each runs at a time.
type taskKind string

const (
	analysing taskKind = "analysing"
	finding   taskKind = "finding"
	refining  taskKind = "refining"
	saving    taskKind = "saving"
)

// task is long work that goes on when the page is reloaded.
type task struct {
	Kind  taskKind `json:"kind"`
	Label string   `json:"label"`
	Done  float64  `json:"done"`

	key  string // what it works on
	stop context.CancelFunc
}

// work is the body of a task. The function that it returns runs under the
// session's lock, unless the task has been stopped.
type work func(ctx context.Context, progress func(done float64)) (finish func(), err error)

// start runs a task in place of any other of its kind. The caller holds the lock.
func (s *session) start(t *task, do work) {
	s.stop(t.Kind)
	ctx, stop := context.WithCancel(context.Background())
	t.stop, s.tasks[t.Kind] = stop, t
	s.touch()
	progress := func(done float64) {
		s.mu.Lock()
		defer s.mu.Unlock()
		if done > t.Done {
			t.Done = min(done, 1)
			s.touch()
		}
	}
	s.working.Go(func() {
		var finish func()
		err := safely(func() (err error) {
			finish, err = do(ctx, progress)
			return err
		})
		s.mu.Lock()
		defer s.mu.Unlock()
		if s.tasks[t.Kind] != t {
			return
		}
		if s.stop(t.Kind); err != nil {
			s.complain(err.Error())
		} else {
			finish()
		}
		s.touch()
	})
}

// stop ends the task of a kind, if there is one. The caller holds the lock.
func (s *session) stop(kind taskKind) {
	if t := s.tasks[kind]; t != nil {
		t.stop()
		delete(s.tasks, kind)
	}
}

func (s *session) stopAll() {
	s.mu.Lock()
	defer s.mu.Unlock()
	for kind := range s.tasks {
		s.stop(kind)
	}
}

// cancel stops a task at the user's wish. Without its analysis, cleaning is switched off.
func (s *session) cancel(r *http.Request) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	kind := taskKind(r.PathValue("task"))
	if kind == analysing && s.tasks[kind] != nil {
		s.history[s.at].Clean = false
	}
	s.stop(kind)
	s.touch()
	return nil
}

// safely turns a panic into an error, so that a fault in one step does not cost the user's strokes.
func safely(do func() error) (err error) {
	defer func() {
		if fault := recover(); fault != nil {
			err = fmt.Errorf("this is a fault in chilasso: %v", fault)
		}
	}()
	return do()
}

// share returns the progress function for the part of a task between two shares of it.
func share(progress func(float64), from, to float64) func(float64) {
	return func(done float64) { progress(from + (to-from)*done) }
}
