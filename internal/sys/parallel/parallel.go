// Package parallel spreads independent pieces of work over goroutines.
//
// Results never depend on the number of threads as long as the caller cuts
// its work into pieces of a fixed size and combines them in index order.
package parallel

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"
)

// Workers returns how many goroutines a thread setting stands for.
// Zero or less means one for each processor.
func Workers(threads int) int {
	if threads > 0 {
		return threads
	}
	return runtime.GOMAXPROCS(0)
}

// For calls work(worker, i) once for each i in [0, n). Calls that share a
// worker number, which is below Workers(threads), never overlap, so it can
// index scratch space. When ctx ends, For starts no more calls, waits for
// the running ones and returns the context's error.
func For(ctx context.Context, threads, n int, work func(worker, i int)) error {
	var next atomic.Int64
	drain := func(worker int) {
		for ctx.Err() == nil {
			i := int(next.Add(1)) - 1
			if i >= n {
				return
			}
			work(worker, i)
		}
	}
	var others sync.WaitGroup
	for worker := 1; worker < min(Workers(threads), n); worker++ {
		others.Go(func() { drain(worker) })
	}
	drain(0)
	others.Wait()
	return ctx.Err()
}

// Chunks is For over the ranges [lo, hi) that cut [0, n) into pieces of the given size.
func Chunks(ctx context.Context, threads, n, size int, work func(worker, lo, hi int)) error {
	return For(ctx, threads, (n+size-1)/size, func(worker, i int) {
		work(worker, i*size, min(n, (i+1)*size))
	})
}
