// Package hugepage allocates large arrays in huge pages where the system offers
// them. Touching fresh memory 4 KB at a time can cost more than the arithmetic
// done on it, above all in a virtual machine.
package hugepage

import "unsafe"

// leastHuge bytes are worth a system call; a huge page holds twice as many.
const leastHuge = 1 << 20

// Make is make([]T, n).
func Make[T any](n int) []T {
	data := make([]T, n)
	if size := uintptr(n) * unsafe.Sizeof(*new(T)); size >= leastHuge {
		adviseHuge(uintptr(unsafe.Pointer(&data[0])), size)
	}
	return data
}
