// Package kernel holds the float32 inner loops: matrix products, small
// Cholesky factorizations with their solves, and vector helpers.
//
// Matrices are row-major. Every function runs on the calling goroutine, takes
// any size and alignment, and allocates nothing unless it returns new storage.
// A row of a result does not depend on which other rows were in the call, so
// splitting work among threads never changes a bit. Outputs must not overlap
// inputs. Shapes that do not fit are a bug in the caller, and panic.
//
// Each loop exists in plain Go, its twin, and in assembly for some processors.
// The best level that the processor has is compared with the twin on a small
// case when the program starts, and is passed over if they disagree. The
// environment variable CHILASSO_KERNEL (avx512, avx2, neon or go) forces a
// level, and the build tag noasm leaves the assembly out. Levels round
// differently.
package kernel

//go:generate go run -C gen .
