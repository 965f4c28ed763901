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

// What the work on a page takes, in bytes: each image of its size that is held, masks, and the tiles' work space.
const (
	bytesPerSample = 4
	bytesPerPixel  = 7
	workSpace      = 64 << 20
)

// checkMemory refuses a file if there is no room to work on its largest image, with so many like it held at once.
// Where there is little to spare, it has the collector keep the heap within the room that there is.
func (f *inputFile) checkMemory(held int) error {
	var need int64
	for i := range f.Len() {
		h := f.Header(i)
		need = max(need, workSpace+int64(h.Width)*int64(h.Height)*int64(bytesPerPixel+held*bytesPerSample*h.Channels))
	}
	if room, _ := memory.Room(); os.Getenv("GOMEMLIMIT") == "" && need > room/4 {
		debug.SetMemoryLimit(max(room-room/8, workSpace))
	}
	return about(f.path, memory.Check(need))
}
