package main

import (
	"errors"
	"fmt"

	"chilasso/imgio"
	"chilasso/internal/app/batch"
)

// guard is a batch.Guard that knows the flags.
type guard struct {
	outputs *batch.Guard
	force   bool
}

// newGuard protects the given inputs.
func (a *app) newGuard(inputs ...string) guard { return guard{batch.NewGuard(inputs...), a.force} }

// check refuses outputs that cannot be written, or exist without --force.
func (g guard) check(outputs ...string) error { return g.checkReplacing(g.force, outputs...) }

// checkReplacing is check with the caller's word in place of --force.
func (g guard) checkReplacing(replace bool, outputs ...string) error {
	return withWayOut(g.outputs.Check(replace, outputs...))
}

// withWayOut adds to the refusal of an output the flags that would lift it.
func withWayOut(err error) error {
	switch {
	case errors.Is(err, batch.ErrEarlierRun):
		return fmt.Errorf("%w; add --force to replace it, or --resume to skip what is finished", err)
	case errors.Is(err, batch.ErrExists):
		return fmt.Errorf("%w; add --force to replace it", err)
	case errors.Is(err, batch.ErrSameOutput):
		return usageError{err}
	}
	return err
}

// checkImageName refuses a name whose extension is not that of a format that can be written.
func checkImageName(path string) error {
	if err := imgio.CheckWrite(path); errors.Is(err, imgio.ErrUnsupported) {
		return usageError{err}
	}
	return nil // the guard has more to say about other faults
}
