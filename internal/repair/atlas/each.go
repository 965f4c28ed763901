package atlas

import (
	"cmp"
	"context"
	"sync"

	"chilasso/internal/sys/parallel"
)

// manySheets is the number from which two sheets are worked on at a time. That keeps processors
// busy through the steps that use only one, and takes the memory of a second sheet.
const manySheets = 4

// Many reports whether the sheets are those of a large job.
func Many(sheets []*Sheet) bool { return len(sheets) >= manySheets }

// Each calls work for each sheet, with the threads that it may use, and returns the first error. It adds
// up the progress of the calls, and reports it on the calling goroutine.
func Each(ctx context.Context, sheets []*Sheet, threads int, report func(float64), work func(s *Sheet, threads int, progress func(float64)) error) error {
	lanes, threads := 1, parallel.Workers(threads)
	if Many(sheets) && threads%2 == 0 {
		lanes = 2
	}
	var (
		guard   sync.Mutex
		done    float64
		failure error
	)
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	err := parallel.For(ctx, lanes, len(sheets), func(lane, i int) {
		var last float64
		err := work(sheets[i], threads/lanes, func(share float64) {
			guard.Lock()
			done, last = done+max(share-last, 0)*sheets[i].share, max(share, last)
			all := min(done, 1)
			if guard.Unlock(); lane == 0 {
				report(all)
			}
		})
		if err != nil {
			guard.Lock()
			failure = cmp.Or(failure, err)
			guard.Unlock()
			stop()
		}
	})
	return cmp.Or(failure, err)
}
