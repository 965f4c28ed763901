package kernel

import (
	"strings"
	"testing"
)

func TestEveryLevelPassesItsSelfCheck(t *testing.T) {
	t.Logf("levels %v, using %s", available(), Level())
	for _, l := range available() {
		if !l.agrees() {
			t.Errorf("%s disagrees with the twin", l)
		}
	}
}

func TestChoose(t *testing.T) {
	for _, c := range []struct {
		forced       string
		broken, want level
		warning      string
	}{
		{"", levelNEON, levelAVX512, ""},
		{"AVX2", levelNEON, levelAVX2, ""},
		{"go", levelNEON, levelGo, ""},
		{"neon", levelNEON, levelAVX512, "have avx512, avx2, go"},
		{"", levelAVX512, levelAVX2, "avx512 kernels failed"},
		{"avx2", levelAVX2, levelGo, "avx2 kernels failed"},
	} {
		got, notes := choose([]level{levelAVX512, levelAVX2, levelGo}, c.forced, func(l level) bool { return l != c.broken })
		said := strings.Join(notes, "\n")
		if got != c.want || !strings.Contains(said, c.warning) || (c.warning == "") != (said == "") {
			t.Errorf("%+v: got %s, %q", c, got, said)
		}
	}
}
