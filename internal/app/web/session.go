package web

import (
	"errors"
	"os"
	"path/filepath"
	"sync"
)

// session is what the page is working on. All tabs share it.
type session struct {
	Options
	folder  string // temporary; holds the upload and the saved files
	cache   *cache
	working sync.WaitGroup // tasks, the stopped ones too

	mu       sync.Mutex
	version  int           // counts changes
	changed  chan struct{} // closed and replaced at each change
	tasks    map[taskKind]*task
	problem  problem
	document *document // nil until an image is open
	history  []edits
	at       int                  // the place in history; those after it can be redone
	analyses map[string]*analysis // the latest for each edits.analysisKey
	earlier  *wholeFill           // set while the page shows a draft
	saved    *saved
	kept     string // the recipe key of the result last downloaded
}

// problem is the failure of a task. Its ID lets the page show it once.
type problem struct {
	ID   int    `json:"id"`
	Text string `json:"text"`
}

func newSession(o Options, folder string) *session {
	return &session{Options: o, folder: folder, cache: newCache(cacheBytes), changed: make(chan struct{}), tasks: map[taskKind]*task{}}
}

// touch tells the pages of a change. The caller holds the lock.
func (s *session) touch() {
	s.version++
	close(s.changed)
	s.changed = make(chan struct{})
}

// complain has the pages show a message. The caller holds the lock.
func (s *session) complain(text string) { s.problem = problem{s.problem.ID + 1, text} }

// show replaces the document, and all that was done to it.
func (s *session) show(d *document) {
	s.stopAll()
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.document != nil && s.document.uploaded && s.document.path != d.path {
		discard(filepath.Dir(s.document.path))
	}
	s.setSaved(nil)
	s.cache.clear()
	d.id = s.version + 1
	first := firstEdits
	if first.KeepMargin = d.voids; d.protected != nil {
		first.protection = first.protection.with(d, d.markOf(d.protected))
	}
	s.document, s.history, s.at, s.analyses, s.kept = d, []edits{first}, 0, map[string]*analysis{}, ""
	s.follow()
}

// record makes e the current edits, as one step of the history. The caller holds the lock.
func (s *session) record(e edits) {
	s.at++
	s.history = append(s.history[:s.at], e)
	s.follow()
}

// travel undoes or redoes a step.
func (s *session) travel(step int) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if to := s.at + step; to < 0 || to >= len(s.history) {
		return errors.New("there is no such step in the history")
	}
	s.at += step
	s.follow()
	return nil
}

// follow brings the work under way in line with the current edits. The caller holds the lock.
func (s *session) follow() {
	s.analyse()
	s.refine()
	s.touch()
}

// current returns the recipe as it stands.
func (s *session) current() (recipe, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.document == nil {
		return recipe{}, errNoImage
	}
	return s.recipe(), nil
}

// recipe is current for a caller that holds the lock and has a document.
func (s *session) recipe() recipe {
	r := recipe{Options: &s.Options, cache: s.cache, document: s.document, edits: s.history[s.at], earlier: s.earlier}
	if r.Clean {
		r.analysis = s.analyses[r.analysisKey()]
	}
	r.Keep = r.analysis.numbersOf(r.kept)
	return r
}

// discard removes a folder inside the session's own. What it cannot remove, Close tries again.
func discard(folder string) { _ = os.RemoveAll(folder) }
