package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"net"
	"strings"

	"github.com/cli/browser"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"chilasso/imgio"
	"chilasso/internal/app/batch"
	"chilasso/internal/app/web"
)

type openOptions struct {
	model     modelFlags
	protect   protectFlag
	port      int
	noBrowser bool
}

func (a *app) openCommand() *cobra.Command {
	var o openOptions
	cmd := &cobra.Command{
		Use:   "open [IMAGE]",
		Short: "Clean and repair an image on a page in your browser",
		Long: `Open shows an image on a page, where you can see what is laid over it, point at
a texture, paint over damage, and save the result. The page also shows the
command that gives the same file.

It is served to this machine alone, and needs no network. Stop it with Ctrl-C.`,
		Example: `  chilasso open
  chilasso open scan.tif
  chilasso open mixture.png -m textures.npz`,
		Args: needArgs(0, 1, "at most one image"),
		RunE: func(cmd *cobra.Command, args []string) error { return a.open(cmd, args, &o) },
	}
	flags := cmd.Flags()
	flags.IntVar(&o.port, "port", 0, "listen on port `N` of 127.0.0.1 (default: a free one)")
	flags.BoolVar(&o.noBrowser, "no-browser", false, "only print the page's address")
	o.protect.add(cmd)
	var all cobra.Command // of the model's flags, the page has those that choose sources
	o.model.add(&all, "")
	for _, name := range []string{"model", "sources", "count"} {
		flags.AddFlag(all.Flags().Lookup(name))
	}
	return cmd
}

func (a *app) open(cmd *cobra.Command, args []string, o *openOptions) (err error) {
	if o.port < 0 || o.port > math.MaxUint16 {
		return usagef("--port must be from 1 to %d, or 0 for a free one, not %d", math.MaxUint16, o.port)
	}
	if o.protect.path != "" && len(args) == 0 {
		return usagef("--protect needs the image that the mask belongs to")
	}
	if err := o.protect.check(); err != nil {
		return err
	}
	model, settings, err := a.loadForImages(&o.model)
	if err != nil {
		return err
	}
	tuneCollector(imgio.Header{}, math.MaxInt) // any number of images may be dropped
	server, err := web.Listen(web.Options{
		Port: o.port, Limits: a.limits(), Settings: settings, Model: model, Protect: o.protect.path, Run: runInside, Doubt: doubt,
		Flags: given(cmd, "seed", "threads", "max-pixels"), ModelFlags: given(cmd, "model", "sources", "count"),
	})
	if e, ok := errors.AsType[*net.OpError](err); ok {
		return fmt.Errorf("cannot listen on port %d: %w; give another --port, or none", o.port, batch.Cause(e.Err))
	} else if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, server.Close()) }()
	if len(args) > 0 {
		if err := server.Open(cmd.Context(), args[0]); err != nil {
			return err
		}
	}
	if err := a.emit(map[string]string{"url": server.URL()}, server.URL()); err != nil {
		return err
	}
	a.notef("The page is at this address until you press Ctrl-C.")
	if !o.noBrowser {
		go a.showInBrowser(server.URL()) // some launchers last as long as the browser
	}
	return server.Serve(cmd.Context())
}

func (a *app) showInBrowser(url string) {
	browser.Stdout, browser.Stderr = nil, nil
	if err := browser.OpenURL(url); err != nil {
		a.warnf("no browser could be started; open the address in one yourself")
	}
}

// given spells those of the named flags that the user gave.
func given(cmd *cobra.Command, names ...string) (args []string) {
	for _, name := range names {
		flag := cmd.Flags().Lookup(name)
		if !flag.Changed {
			continue
		}
		values := []string{flag.Value.String()}
		if repeated, ok := flag.Value.(pflag.SliceValue); ok {
			values = repeated.GetSlice()
		}
		for _, value := range values {
			args = append(args, "--"+name, value)
		}
	}
	return args
}

// runInside carries out a command line for the page, and returns what it would have said on standard error.
func runInside(ctx context.Context, args []string, progress func(float64)) (warnings []string, err error) {
	var said bytes.Buffer
	inner := newApp(io.Discard, &said)
	inner.watch = progress
	status := inner.execute(ctx, args)
	if status == statusInterrupted {
		return nil, ctx.Err()
	}
	var failures []error
	for line := range strings.Lines(said.String()) {
		if warning, ok := strings.CutPrefix(line, "warning: "); ok {
			warnings = append(warnings, strings.TrimSpace(warning))
		} else if failure, ok := strings.CutPrefix(line, "chilasso: "); ok {
			failures = append(failures, errors.New(strings.TrimSpace(failure)))
		}
	}
	if status != statusDone {
		return nil, fmt.Errorf("saving failed: %w", errors.Join(failures...))
	}
	return warnings, nil
}
