package main

import (
	"io"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/pflag"
)

func TestTheReferenceHasEveryCommandAndFlag(t *testing.T) {
	page, err := os.ReadFile("../../docs/commands.md")
	if err != nil {
		t.Fatal(err)
	}
	root := newApp(io.Discard, io.Discard).rootCommand()
	for _, cmd := range append(root.Commands(), root) {
		if cmd != root && !strings.Contains(string(page), "\n## "+cmd.Name()+"\n") {
			t.Errorf("there is no section on %s", cmd.Name())
		}
		cmd.LocalFlags().VisitAll(func(f *pflag.Flag) {
			if !regexp.MustCompile("--" + f.Name + "[ `]").Match(page) {
				t.Errorf("%s --%s is not described", cmd.Name(), f.Name)
			}
		})
	}
}
