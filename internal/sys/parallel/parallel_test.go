package parallel

import (
	"context"
	"errors"
	"testing"

	"pgregory.net/rapid"
)

func TestChunksVisitEachIndexOnce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n, size := rapid.IntRange(0, 200).Draw(t, "n"), rapid.IntRange(1, 50).Draw(t, "size")
		threads := rapid.IntRange(0, 5).Draw(t, "threads")
		visits, perWorker := make([]int, n), make([]int, Workers(threads))
		err := Chunks(context.Background(), threads, n, size, func(worker, lo, hi int) {
			perWorker[worker]++ // a race or a panic if worker numbers are shared or too high
			for i := lo; i < hi; i++ {
				visits[i]++
			}
		})
		if err != nil {
			t.Fatal(err)
		}
		for i, v := range visits {
			if v != 1 {
				t.Fatalf("index %d visited %d times", i, v)
			}
		}
	})
}

func TestForStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	calls := 0
	err := For(ctx, 1, 100, func(_, i int) {
		if calls++; i == 2 {
			cancel()
		}
	})
	if !errors.Is(err, context.Canceled) || calls != 3 {
		t.Fatalf("got %v after %d calls, want cancellation after 3", err, calls)
	}
}
