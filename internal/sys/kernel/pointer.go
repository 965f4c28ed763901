//go:build (amd64 || arm64) && !noasm

package kernel

import "unsafe"

// ptr is how assembly takes a slice, which may be empty.
func ptr[T any](s []T) *T { return unsafe.SliceData(s) }
