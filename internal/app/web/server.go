package web

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net"
	"net/http"
	"os"
	"strconv"
	"time"

	"chilasso/dictlearn"
	"chilasso/imgio"
	"chilasso/separate"
)

// Options are what the command line decides for the page.
type Options struct {
	Port     int // 0 takes a free one
	Limits   imgio.Limits
	Settings separate.Settings
	// Protect, unless it is "", is the mask of what is protected at first in the file that Server.Open is given.
	Protect string
	// Model, if not nil, has images split into its sources instead of cleaned.
	Model *dictlearn.Model
	// Flags stand for Limits and Settings in every command, and ModelFlags for Model and its sources.
	Flags, ModelFlags []string
	// Run carries out a command line, given without the program's name.
	Run func(ctx context.Context, args []string, progress func(done float64)) (warnings []string, err error)
	// Doubt says why a choice of the model's sources may be wrong, or "".
	Doubt func(*separate.Choice) string
}

// headerTimeout drops connections that never send a request.
const headerTimeout = time.Minute

// Server is the page, bound to a port of 127.0.0.1.
type Server struct {
	listener net.Listener
	token    string
	session  *session
}

// Listen takes the port. The caller must call Close.
func Listen(o Options) (*Server, error) {
	listener, err := net.Listen("tcp4", net.JoinHostPort("127.0.0.1", strconv.Itoa(o.Port)))
	if err != nil {
		return nil, err
	}
	folder, err := os.MkdirTemp("", "chilasso-")
	if err != nil {
		return nil, errors.Join(fmt.Errorf("cannot make a temporary folder: %w", err), listener.Close())
	}
	return &Server{listener: listener, token: rand.Text(), session: newSession(o, folder)}, nil
}

// URL is the page's address. Whoever knows it can use the page.
func (s *Server) URL() string { return "http://" + s.listener.Addr().String() + "/" + s.token + "/" }

// Open shows a file on the page.
func (s *Server) Open(ctx context.Context, path string) error {
	d, err := readDocument(ctx, path, path, s.session.Protect, s.session.Limits, 0)
	if err == nil {
		s.session.show(d)
	}
	return err
}

// Serve answers requests until ctx ends.
func (s *Server) Serve(ctx context.Context) error {
	server := &http.Server{
		Handler:           guard(s.listener.Addr().String(), s.token, s.session.routes()),
		ReadHeaderTimeout: headerTimeout,
	}
	defer context.AfterFunc(ctx, func() { _ = server.Close() })()
	if err := server.Serve(s.listener); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}

// Close stops all work, and removes the uploads and results.
func (s *Server) Close() error {
	_ = s.listener.Close() // Serve may have closed it
	s.session.stopAll()
	s.session.working.Wait() // or a save could write on
	return os.RemoveAll(s.session.folder)
}
