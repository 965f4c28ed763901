//go:build !linux

package memory

import "math"

// Room sets no bound on systems that grow their swap space as it is needed.
func Room() (bytes int64, limit string) { return math.MaxInt64, "" }
