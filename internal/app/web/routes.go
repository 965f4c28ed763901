package web

import (
	"context"
	"embed"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"path"
	"time"
)

//go:embed page
var page embed.FS

// contentTypes are stated here because on Windows the system's table can be wrong.
var contentTypes = map[string]string{
	".html": "text/html; charset=utf-8", ".css": "text/css; charset=utf-8", ".js": "text/javascript; charset=utf-8", ".svg": "image/svg+xml",
}

// eventInterval is the least time between two states sent. Shorter moves progress bars more smoothly.
const eventInterval = 40 * time.Millisecond

func (s *session) routes() http.Handler {
	mux := http.NewServeMux()
	mux.Handle("GET /{$}", handler(serveFile))
	mux.Handle("GET /{file}", handler(serveFile))
	mux.Handle("GET /events", handler(s.serveEvents))
	mux.Handle("GET /tile/{layer}/{key}/{shrink}/{column}/{row}", handler(s.serveTile))
	mux.Handle("GET /saved/{id}/{index}", handler(s.serveSaved))
	mux.Handle("POST /upload", s.action(s.upload))
	mux.Handle("POST /sample", s.action(s.openSample))
	mux.Handle("POST /turn/{index}", s.action(s.turn))
	mux.Handle("POST /edit", s.action(s.edit))
	mux.Handle("POST /undo", s.action(func(*http.Request) error { return s.travel(-1) }))
	mux.Handle("POST /redo", s.action(func(*http.Request) error { return s.travel(1) }))
	mux.Handle("POST /find", s.action(s.findDamage))
	mux.Handle("POST /save", s.action(s.save))
	mux.Handle("POST /cancel/{task}", s.action(s.cancel))
	return mux
}

// statusError is an error with an HTTP status other than 422.
type statusError struct {
	status int
	error
}

var (
	errNotFound = statusError{http.StatusNotFound, errors.New("there is no such thing on this page")}
	errStale    = statusError{http.StatusConflict, errors.New("the image has changed since; try again")}
	errNoImage  = errors.New("no image is open")
)

// handler answers an error with its text, which the page shows.
type handler func(http.ResponseWriter, *http.Request) error

func (h handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	answer := &answer{ResponseWriter: w}
	err := safely(func() error { return h(answer, r) })
	if err == nil || answer.begun { // then the browser has stopped listening, or it is too late to tell it
		return
	}
	status := http.StatusUnprocessableEntity
	if e, ok := errors.AsType[statusError](err); ok {
		status = e.status
	} else if errors.Is(err, context.Canceled) {
		status = errStale.status
	}
	http.Error(w, err.Error(), status)
}

// An answer knows whether its status has gone out.
type answer struct {
	http.ResponseWriter
	begun bool
}

func (a *answer) WriteHeader(status int) {
	a.begun = true
	a.ResponseWriter.WriteHeader(status)
}

func (a *answer) Write(p []byte) (int, error) {
	a.begun = true
	return a.ResponseWriter.Write(p)
}

// Unwrap serves http.ResponseController.
func (a *answer) Unwrap() http.ResponseWriter { return a.ResponseWriter }

// action answers a request that changes the session with the new state.
func (s *session) action(do func(*http.Request) error) handler {
	return func(w http.ResponseWriter, r *http.Request) error {
		if err := do(r); err != nil {
			return err
		}
		now, _ := s.state()
		w.Header().Set("Content-Type", "application/json")
		return json.NewEncoder(w).Encode(now)
	}
}

func serveFile(w http.ResponseWriter, r *http.Request) error {
	name := r.PathValue("file")
	if name == "" {
		name = "index.html"
	}
	content, err := page.ReadFile("page/" + name)
	if err != nil {
		return errNotFound
	}
	w.Header().Set("Content-Type", contentTypes[path.Ext(name)])
	_, err = w.Write(content)
	return err
}

// serveEvents sends the state, and again whenever it changes.
func (s *session) serveEvents(w http.ResponseWriter, r *http.Request) error {
	w.Header().Set("Content-Type", "text/event-stream")
	for {
		now, changed := s.state()
		text, err := json.Marshal(now)
		if err != nil {
			return err
		}
		fmt.Fprintf(w, "data: %s\n\n", text)
		if err := http.NewResponseController(w).Flush(); err != nil {
			return err
		}
		time.Sleep(eventInterval)
		select {
		case <-changed:
		case <-r.Context().Done():
			return nil
		}
	}
}
