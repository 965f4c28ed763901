package web

import (
	"os/exec"
	"slices"
	"strings"
	"testing"
)

func TestTheShellReadsQuotedWordsBack(t *testing.T) {
	words := []string{"", "plain.tif", "a b", "it's", `"$HOME"`, "`exit`", "*", "~", "#", "a\\", "a;b&c|d", "{a,b}", "é‘", "two\nlines", "a\n", "!"}
	line := `printf '%s\0'`
	for _, word := range words {
		line += " " + quote(word, "linux")
	}
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip("sh is not on the PATH")
	}
	said, err := exec.Command("sh", "-c", line).Output()
	must(t, err)
	if got := strings.Split(string(said), "\x00"); !slices.Equal(got[:len(got)-1], words) {
		t.Errorf("%s\ngave %q", line, got)
	}
}

func TestQuotingForPowerShell(t *testing.T) {
	for word, want := range map[string]string{`C:\scans\a.tif`: `C:\scans\a.tif`, "1,2,3,4": "'1,2,3,4'", "it's $a": "'it''s $a'", "it’s": "'it’’s'"} {
		if got := quote(word, "windows"); got != want {
			t.Errorf("%s is quoted as %s, want %s", word, got, want)
		}
	}
}
