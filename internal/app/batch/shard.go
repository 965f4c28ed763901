package batch

import (
	"crypto/sha256"
	"encoding/binary"
	"path/filepath"
	"slices"
)

// Shard is one of Count shares of the inputs. Its zero value takes everything.
type Shard struct{ Index, Count int } // Index is from 1 to Count

// Take returns the inputs of this shard. A file's name alone decides, so jobs
// agree even if they reach its folder by different paths, or it grows between them.
func (s Shard) Take(inputs []string) []string {
	return slices.DeleteFunc(slices.Clone(inputs), func(path string) bool {
		digest := sha256.Sum256([]byte(Composed(filepath.Base(path))))
		return s.Count > 0 && binary.BigEndian.Uint64(digest[:])%uint64(s.Count) != uint64(s.Index-1)
	})
}
