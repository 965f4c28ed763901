package main

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"chilasso/separate"
)

// verdict is the JSON line of identify, and of separate, which adds the outputs.
type verdict struct {
	Input string `json:"input"`
	tally
	Sources     []foundSource  `json:"sources"`
	Clarity     float64        `json:"clarity"`
	RunnerUp    []string       `json:"runner_up,omitempty"`
	CloseCall   bool           `json:"close_call"`
	Unexplained bool           `json:"unexplained"`
	Noise       float64        `json:"noise"`
	NoiseOutput string         `json:"noise_output,omitempty"`
	Scale       int            `json:"scale,omitempty"`
	Overlays    []foundOverlay `json:"overlays,omitzero"` // nil unless they were looked for
	Flat        *flatRecord    `json:"flat,omitempty"`
	Possible    []foundOverlay `json:"possible,omitzero"` // likewise
	Candidates  []candidate    `json:"candidates,omitempty"`
}

type foundSource struct {
	Name     string  `json:"name"`
	Gain     float64 `json:"gain"`
	Coverage float64 `json:"coverage"`
	Output   string  `json:"output,omitempty"`
}

func newVerdict(input string, t tally, c *separate.Choice) verdict {
	v := verdict{
		Input: input, tally: t, Sources: []foundSource{},
		Clarity: rounded(c.Clarity), RunnerUp: c.RunnerUp, CloseCall: c.Close, Unexplained: c.Unexplained, Noise: rounded(c.Noise),
	}
	for _, s := range c.Sources {
		v.Sources = append(v.Sources, foundSource{Name: s.Name, Gain: rounded(s.Gain), Coverage: rounded(s.Coverage)})
	}
	return v
}

// rounded keeps the digits that float32 arithmetic can vouch for.
func rounded(v float64) float64 {
	short, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'g', 6, 64), 64)
	return short
}

// text is the verdict for a reader: one line, and under it the outputs.
func (v verdict) text() string {
	var sources, lines []string
	for _, s := range v.Sources {
		sources = append(sources, fmt.Sprintf("%s (%s)", s.Name, s.strength()))
		lines = append(lines, s.Output)
	}
	facts := []string{list(sources, "and")}
	switch {
	case v.Flat != nil:
		facts = []string{v.Flat.text()}
	case v.Overlays != nil:
		summary, each := describeOverlays(v.Overlays)
		for k := range each {
			each[k] = fmt.Sprintf("%d. %s", k+1, each[k])
		}
		for _, c := range v.Candidates {
			each = append(each, c.heading()+"\n    "+strings.Join(c.Evidence, "\n    "))
		}
		if facts, lines = []string{summary}, append(each, lines...); len(v.Possible) > 0 {
			facts = append(facts, describePossible(v.Possible))
		}
	case v.Unexplained:
		facts = append(facts, "a poor fit")
	case v.CloseCall:
		facts = append(facts, fmt.Sprintf("a close call, clarity %.2f", v.Clarity))
	case v.RunnerUp != nil:
		facts = append(facts, fmt.Sprintf("clarity %.2f", v.Clarity))
	}
	if v.Scale > 0 {
		facts = append(facts, fmt.Sprintf("scale %d", v.Scale))
	}
	facts = append(facts, v.shape()...)
	if v.Missing > 0 {
		facts = append(facts, v.describeMissing())
	}
	text := v.Input + ": " + strings.Join(facts, "; ")
	for _, line := range append(lines, v.NoiseOutput) {
		if line != "" {
			text += "\n  " + line
		}
	}
	return text
}

func (s foundSource) strength() string {
	if s.Coverage < 1 {
		return fmt.Sprintf("gain %.3g, in %.0f%% of the image", s.Gain, math.Floor(100*s.Coverage))
	}
	return fmt.Sprintf("gain %.3g", s.Gain)
}

// doubt says why a choice of sources may be wrong, and what to do. It is "" for a sure one.
func doubt(c *separate.Choice) string {
	switch {
	case c.Unexplained:
		return "no set of the model's sources explains it well, so these are only the nearest; " +
			"learn the texture that it shows, at its resolution, or for a photograph add picture to --sources"
	case c.Close && len(c.RunnerUp) != len(c.Sources):
		return fmt.Sprintf("a close call: the runner-up is %s; if you know how many sources there are, give --count (%d for the runner-up)",
			list(c.RunnerUp, "and"), len(c.RunnerUp))
	case c.Close:
		return fmt.Sprintf("a close call: the runner-up is %s; settle it with --sources, or try another --count", list(c.RunnerUp, "and"))
	}
	return ""
}

// warnOfDoubt passes on any doubt about the sources of a file or a collection.
func (a *app) warnOfDoubt(name string, c *separate.Choice) {
	if text := doubt(c); text != "" {
		a.warnf("%s: %s", name, text)
	}
}
