//go:build unix

package main

import (
	"os"
	"syscall"
)

// systemSignals end a program too: Ctrl-\, an abort, and a scheduler's limit on processor time.
var systemSignals = []os.Signal{syscall.SIGQUIT, syscall.SIGABRT, syscall.SIGXCPU}
