package main

import (
	"os"
	"runtime/debug"

	"chilasso/imgio"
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
