package kernel

import (
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

// leastHuge floats are worth a system call; a huge page holds half as many.
const leastHuge = 1 << 20

// adviseHugePages asks for large arrays to be mapped 2 MB at a time. Touching
// fresh memory in small pages can cost more than the arithmetic done on it.
func adviseHugePages(data []float32) {
	if len(data) < leastHuge {
		return
	}
	bytes := unsafe.Slice((*byte)(unsafe.Pointer(&data[0])), 4*len(data))
	toPage := -uintptr(unsafe.Pointer(&bytes[0])) % uintptr(os.Getpagesize())
	_ = unix.Madvise(bytes[toPage:], unix.MADV_HUGEPAGE) // only a hint, which some systems refuse
}
