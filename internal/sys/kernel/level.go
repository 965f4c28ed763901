package kernel

import (
	"fmt"
	"os"
	"slices"
	"strings"
)

// level is an instruction set. Its methods dispatch to that set's loops.
type level int

const (
	levelGo level = iota
	levelNEON
	levelAVX2
	levelAVX512
)

var levels = [...]struct {
	name         string
	lanes        int // floats in a vector
	stripVectors int // vectors across the widest strip of a product
}{
	levelGo:     {"go", 16, 16},
	levelNEON:   {"neon", 4, 4},
	levelAVX2:   {"avx2", 8, 2},
	levelAVX512: {"avx512", 16, 4},
}

const levelVariable = "CHILASSO_KERNEL"

var active, warnings = choose(available(), os.Getenv(levelVariable), level.agrees)

// Level names the instruction set in use: avx512, avx2, neon or go.
func Level() string { return active.String() }

// Warnings says why the level in use is not the best one or the one asked for.
// It is normally empty; a program should show it to the user.
func Warnings() []string { return warnings }

func (l level) String() string { return levels[l].name }

// choose returns the first sound level among the candidates, which run from the
// best to plain Go, starting at the one named by forced if there is one.
func choose(candidates []level, forced string, sound func(level) bool) (level, []string) {
	var names, notes []string
	for _, l := range candidates {
		names = append(names, l.String())
	}
	if i := slices.Index(names, strings.ToLower(forced)); i >= 0 {
		candidates = candidates[i:]
	} else if forced != "" {
		notes = append(notes, fmt.Sprintf("%s=%s is ignored: this processor and build have %s",
			levelVariable, forced, strings.Join(names, ", ")))
	}
	for _, l := range candidates[:len(candidates)-1] {
		if sound(l) {
			return l, notes
		}
		notes = append(notes, fmt.Sprintf("the %s kernels failed their self-check, so slower ones are used", l))
	}
	return levelGo, notes
}
