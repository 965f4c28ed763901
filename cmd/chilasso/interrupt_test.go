//go:build unix

package main

import (
	"context"
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"chilasso/imgio"
	"chilasso/samples"
)

func TestASignalKeepsFinishedOutputsAndLeavesNoOthers(t *testing.T) {
	for _, s := range []os.Signal{os.Interrupt, syscall.SIGQUIT} {
		t.Run(s.String(), func(t *testing.T) { stopWith(t, s) })
	}
}

func stopWith(t *testing.T, s os.Signal) {
	t.Chdir(t.TempDir())
	large, err := samples.Texture("weave", 1500, 1500, 3)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := imgio.Write(t.Context(), "large.npy", large); err != nil {
		t.Fatal(err)
	}
	if err := copyShared("."); err != nil {
		t.Fatal(err)
	}

	var log strings.Builder
	cmd := exec.Command("chilasso", "separate", "mixture.png", "large.npy", "-m", "model.npz", "--sources", "brick,weave", "-o", "out", "--json")
	cmd.Stderr = &log
	stdout, err := cmd.StdoutPipe()
	if err != nil {
		t.Fatal(err)
	}
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	if _, err := stdout.Read(make([]byte, 1)); err != nil { // the first input is done
		t.Fatal(err)
	}
	if err := cmd.Process.Signal(s); err != nil {
		t.Fatal(err)
	}
	if err := cmd.Wait(); cmd.ProcessState.ExitCode() != statusInterrupted || !strings.HasSuffix(log.String(), "chilasso: interrupted\n") {
		t.Errorf("it ended with %v and said %q", err, &log)
	}
	if left, _ := filepath.Glob("out/*"); strings.Join(left, " ") != "out/mixture.brick.png out/mixture.weave.png" {
		t.Errorf("it left %q", left)
	}
}

func TestAnInterruptedWriteLeavesNoneOfItsFiles(t *testing.T) {
	t.Chdir(t.TempDir())
	ctx, interrupt := context.WithCancel(t.Context())
	write := func(w io.Writer) error {
		_, err := io.WriteString(w, "pixels")
		return err
	}
	err := newApp(io.Discard, io.Discard).writeFiles(ctx, output{"first", write}, output{"second", func(w io.Writer) error {
		interrupt()
		return write(w)
	}})
	if left, _ := filepath.Glob("*"); !errors.Is(err, context.Canceled) || left != nil {
		t.Errorf("it returned %v and left %q", err, left)
	}
}
