// Chilasso pulls an image apart into the textures that are laid over each
// other in it, and fills in missing pixels. Run "chilasso help" for its commands.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"chilasso/imgio"
	"chilasso/internal/sys/atomicfile"
)

// Exit statuses.
const (
	statusDone        = 0
	statusFailed      = 1
	statusUsage       = 2
	statusInterrupted = 130
)

// interruptGrace is how long a command gets to stop by itself after Ctrl-C.
// Longer lets more steps end in order; shorter returns the prompt sooner.
const interruptGrace = 400 * time.Millisecond

// errReported ends a command with status 1 when its failures are already on the screen.
var errReported = errors.New("some inputs failed")

// usageError is a mistake in the command line, as opposed to one in a file.
type usageError struct{ error }

// usagef returns an error that ends the program with status 2.
func usagef(format string, args ...any) error {
	return usageError{fmt.Errorf(format, args...)}
}

func main() {
	ctx, stop := untilSignal()
	status := newApp(os.Stdout, os.Stderr).run(ctx, os.Args[1:])
	stop()
	os.Exit(status)
}

// run is execute for a process that then exits: when ctx ends, it does not wait for a slow step.
func (a *app) run(ctx context.Context, args []string) int {
	status := make(chan int, 1)
	go func() { status <- a.execute(ctx, args) }()

	select {
	case s := <-status:
		if s != statusInterrupted {
			return s
		}
	case <-ctx.Done():
		select {
		case <-status:
		case <-time.After(interruptGrace):
			// The command is in a step that cannot be cancelled, such as decoding a large file.
			atomicfile.Abandon()
		}
	}
	a.failf("interrupted")
	return statusInterrupted
}

// execute carries out one command line and returns the exit status.
func (a *app) execute(ctx context.Context, args []string) int {
	a.args = args
	root := a.rootCommand()
	root.SetArgs(args)
	cmd, err := root.ExecuteContextC(ctx)
	if err != nil && ctx.Err() != nil {
		return statusInterrupted
	}
	return a.conclude(cmd, err)
}

// conclude prints a command's error, if any, and returns the exit status for it.
func (a *app) conclude(cmd *cobra.Command, err error) int {
	switch {
	case err == nil:
		return statusDone
	case errors.Is(err, errReported), errors.Is(err, syscall.EPIPE): // its reader has seen enough
		return statusFailed
	case !a.parsed || errors.As(err, new(usageError)):
		if !cmd.HasParent() && len(a.args) > 0 && imgio.IsImageName(filepath.Base(a.args[0])) {
			err = fmt.Errorf("name a command first, as in: %s", quoted([]string{"chilasso", "separate", a.args[0]}))
		}
		a.failf("%v\nRun '%s --help' for usage.", err, cmd.CommandPath())
		return statusUsage
	default:
		a.failf("%s", explain(err))
		return statusFailed
	}
}

// explain adds the way out to errors from packages that know no flags.
func explain(err error) string {
	if errors.Is(err, imgio.ErrTooLarge) {
		return err.Error() + "; raise the limit with --max-pixels"
	}
	return err.Error()
}
