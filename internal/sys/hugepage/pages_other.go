//go:build !linux

package hugepage

func adviseHuge(_, _ uintptr) {}
