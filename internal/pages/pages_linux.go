package pages

import "golang.org/x/sys/unix"

// heapChunk is the unit in which Go's heap grows: two huge pages.
const heapChunk = 4 << 20

// adviseHuge covers whole chunks, which take in the array's ends and the small arrays made next.
func adviseHuge(start, size uintptr) {
	from, to := start&^(heapChunk-1), (start+size+heapChunk-1)&^(heapChunk-1)
	_, _, _ = unix.Syscall(unix.SYS_MADVISE, from, to-from, unix.MADV_HUGEPAGE) // only a hint, which some systems refuse
}
