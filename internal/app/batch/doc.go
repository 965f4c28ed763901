// Package batch takes a job from one image to many files: it finds the inputs,
// names their outputs, refuses to overwrite what must stay, skips what an
// earlier run finished, and shares the inputs among machines.
//
// It knows no flags. Where the way out of an error depends on the front end,
// the error wraps one of this package's Err values, and the caller adds it.
package batch
