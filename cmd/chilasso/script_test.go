package main

import (
	"errors"
	"os/exec"
	"regexp"
	"strconv"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"chilasso": main})
}

// scriptCommands are what scripts can use besides testscript's own commands.
// Other test files add theirs from an init function.
var scriptCommands = map[string]func(ts *testscript.TestScript, neg bool, args []string){
	"status":   expectStatus,
	"calm":     calm,
	"fixtures": fixtures,
	"paint":    paint,
	"newer":    newer,
	"halve":    halve,
	"stored":   stored,
	"near":     near,
	"records":  records,
	"holds":    holds,
}

// TestScripts drives the program as a user would, one script in testdata/script at a time.
func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{Dir: "testdata/script", Cmds: scriptCommands})
}

// calm is the command that finds nothing on standard error but progress, which a slow machine prints.
func calm(ts *testscript.TestScript, _ bool, _ []string) {
	if !regexp.MustCompile(`^(\w+: \d+%, \w+ left\n)*$`).MatchString(ts.ReadFile("stderr")) {
		ts.Fatalf("standard error has more than progress")
	}
}

// expectStatus is the command "status N PROGRAM ARG...": exec, expecting exit status N.
func expectStatus(ts *testscript.TestScript, _ bool, args []string) {
	status := 0
	err := ts.Exec(args[1], args[2:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		status = exit.ExitCode()
	} else {
		ts.Check(err)
	}
	if strconv.Itoa(status) != args[0] {
		ts.Fatalf("exit status %d, want %s", status, args[0])
	}
}
