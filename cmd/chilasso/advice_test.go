package main

import (
	"math/rand/v2"
	"strings"
	"testing"

	"chilasso/imgio"
	"chilasso/internal/app/mixing"
	"chilasso/separate"
)

func TestWhichMasksLookInverted(t *testing.T) {
	const side = 200
	random := rand.New(rand.NewPCG(1, 2))
	stroke := func(x, y int) bool { return (x+y/3)%40 < 4 || y%50 < 3 }
	for _, c := range []struct {
		name    string
		missing func(x, y int) bool
		want    bool
	}{
		{"thin strokes", stroke, false},
		{"all but thin strokes", func(x, y int) bool { return !stroke(x, y) }, true},
		{"85% at random", func(int, int) bool { return random.Float64() < 0.85 }, false},
		{"95% at random", func(int, int) bool { return random.Float64() < 0.95 }, true},
		{"three of four scan lines", func(_, y int) bool { return y%4 > 0 }, false},
		{"all but a solid corner", func(x, y int) bool { return x > 90 || y > 90 }, false},
	} {
		m, holes := imgio.New(side, side, 1), make([]bool, side*side)
		for i := range holes {
			holes[i] = c.missing(i%side, i/side)
		}
		mixing.Punch(m, holes)
		_, missing := mixing.Mask(m)
		if got := (damaged{Image: m, missing: missing}).looksInverted(); got != c.want {
			t.Errorf("%s missing: looks inverted is %v", c.name, got)
		}
	}
}

func TestACloseCallNamesTheRunnerUp(t *testing.T) {
	choice := separate.Choice{Sources: []separate.Found{{Name: "wood"}}, RunnerUp: []string{"wood", "weave"}}
	if text := doubt(&choice); text != "" {
		t.Errorf("a clear choice gets %q", text)
	}
	choice.Close = true
	if text := doubt(&choice); !strings.Contains(text, "runner-up is wood and weave") || !strings.Contains(text, "--count (2 ") {
		t.Errorf("a close call gets %q", text)
	}
}

func TestASharePrintsAsNoneOrAllOnlyIfItIs(t *testing.T) {
	for part, want := range map[int]string{0: "0%", 1: "under 0.01%", 123456: "12.3%", 999999: "over 99.9%", 1000000: "100%"} {
		if got := percent(part, 1000000); got != want {
			t.Errorf("%d in a million is %s, want %s", part, got, want)
		}
	}
}
