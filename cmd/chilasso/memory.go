package main

import (
	"os"
	"runtime/debug"

	"chilasso/imgio"
	"chilasso/internal/sys/memory"
)

// Go lets the heap double between collections. Planes hold no pointers, so once
// they are most of it, collecting sooner costs next to nothing and lowers the peak.
const (
	largeImage = 2 << 20 // samples
	hugeImage  = 16 << 20
	// The growth between collections, in percent. Less saves memory and costs time.
	largeGrowth = 20
	hugeGrowth  = 5
)

// tuneCollector suits the garbage collector to a file of so many such images, unless the user has.
func tuneCollector(h imgio.Header, images int) {
	switch samples := h.Width * h.Height * h.Channels; {
	case os.Getenv("GOGC") != "":
	case samples > hugeImage:
		debug.SetGCPercent(hugeGrowth)
	case samples > largeImage || images > 1:
		debug.SetGCPercent(largeGrowth)
	}
}

// What cleaning or repairing a page takes, in bytes: the image and one more like it, masks, and the tiles' work space.
const (
	bytesPerSample = 8
	bytesPerPixel  = 8
	workSpace      = 128 << 20
)

// checkMemory refuses a file whose largest image cannot be worked on. Where there
// is little to spare, it has the collector keep the heap within the room that there is.
func checkMemory(stack *imgio.Stack) error {
	var need int64
	for i := range stack.Len() {
		h := stack.Header(i)
		need = max(need, int64(h.Width)*int64(h.Height)*int64(bytesPerPixel+bytesPerSample*h.Channels))
	}
	if room, _ := memory.Room(); os.Getenv("GOMEMLIMIT") == "" && need+workSpace > room/4 {
		debug.SetMemoryLimit(max(room-room/8, workSpace))
	}
	return memory.Check(need + workSpace)
}
