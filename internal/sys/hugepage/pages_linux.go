package hugepage

import (
	"sync"

	"golang.org/x/sys/unix"
)

// heapChunk is the unit in which Go's heap grows: two huge pages.
const heapChunk = 4 << 20

var first sync.Once

// adviseHuge covers whole chunks, which take in the array's ends and the small arrays made next.
func adviseHuge(start, size uintptr) {
	from, to := start&^(heapChunk-1), (start+size+heapChunk-1)&^(heapChunk-1)
	_, _, _ = unix.Syscall(unix.SYS_MADVISE, from, to-from, unix.MADV_HUGEPAGE) // only a hint, which some systems refuse
	// The first chunk is already in small pages, from the program's start, and stays so unless it is gathered.
	first.Do(func() { _, _, _ = unix.Syscall(unix.SYS_MADVISE, from, heapChunk, unix.MADV_COLLAPSE) })
}
