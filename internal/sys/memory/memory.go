// Package memory refuses work that cannot fit in memory, where Go would end the program with a dump of its stacks.
package memory

import "fmt"

// small needs are not worth asking the system about.
const small = 64 << 20

// Check returns an error if the system has no room for so many bytes, or if the limits of the process have none.
func Check(need int64) error {
	if need < small {
		return nil
	}
	if room, limit := Room(); need > room {
		return fmt.Errorf("it needs about %d MB of memory, and %s leaves %d MB; allow more, or cut the image into parts", need>>20, limit, max(room, 0)>>20)
	}
	return nil
}
