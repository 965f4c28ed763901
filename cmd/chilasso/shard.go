package main

import (
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// shard is the flag --shard I/N. Its zero value takes everything.
type shard struct{ index, count int } // index is from 1 to count

func (s *shard) Set(text string) error {
	first, second, _ := strings.Cut(text, "/")
	index, indexErr := strconv.Atoi(first)
	count, countErr := strconv.Atoi(second)
	if indexErr != nil || countErr != nil || index < 1 || index > count {
		return errors.New("it must be I/N with I from 1 to N, such as 2/8")
	}
	*s = shard{index, count}
	return nil
}

func (s *shard) String() string {
	if s.count == 0 {
		return ""
	}
	return fmt.Sprintf("%d/%d", s.index, s.count)
}

func (*shard) Type() string { return "I/N" }

// takes reports whether a name belongs to this shard. That depends on the name
// alone, so jobs that start hours apart agree even if a folder has grown since.
func (s *shard) takes(name string) bool {
	if s.count == 0 {
		return true
	}
	digest := sha256.Sum256([]byte(name))
	return binary.BigEndian.Uint64(digest[:])%uint64(s.count) == uint64(s.index-1)
}
