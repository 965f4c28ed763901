package main

import (
	"strings"
	"testing"
	"time"
)

func progressLog(quiet bool, duration time.Duration) string {
	var log strings.Builder
	p := (&console{stderr: &log, quiet: quiet}).startProgress("working")
	defer p.stop()
	for step := range 1025 {
		p.setAt(float64(step)/1024, p.start.Add(duration*time.Duration(step)/1024))
	}
	return log.String()
}

func TestALogGetsAFewLinesWithTheTimeLeft(t *testing.T) {
	log := progressLog(false, 1024*time.Second)
	if !strings.HasPrefix(log, "working: 10%, 15m21s left\n") || strings.Count(log, "\n") != 9 {
		t.Errorf("the log of a long job is\n%s", log)
	}
	if log := progressLog(false, time.Second); log != "" {
		t.Errorf("the log of a short job is\n%s", log)
	}
	if log := progressLog(true, time.Hour); log != "" {
		t.Errorf("the quiet log is\n%s", log)
	}
}
