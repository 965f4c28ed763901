package main

import "fmt"

// foundOverlay is an overlay in the JSON line of separate.
type foundOverlay struct {
	Kind   string   `json:"kind"`
	Period float64  `json:"period,omitempty"`
	Angle  *float64 `json:"angle,omitempty"`
	Band   int      `json:"band,omitempty"` // in a file of several
	Kept   bool     `json:"kept,omitempty"`
	words  string
}

// mostListed is how many overlays are spelled out for a reader. A raster of many bands has hundreds.
const mostListed = 12

func describeOverlays(all []foundOverlay) (facts []string) {
	if len(all) == 0 {
		return []string{"no overlay found, so the picture is unchanged"}
	}
	for k, o := range all[:min(len(all), mostListed)] {
		fact := o.words
		if len(all) > 1 {
			fact = fmt.Sprintf("(%d) %s", k+1, fact)
		}
		if o.Band > 0 {
			fact += fmt.Sprintf(" in band %d", o.Band)
		}
		if o.Kept {
			fact += ", kept"
		}
		facts = append(facts, fact)
	}
	if len(all) > mostListed {
		facts = append(facts, fmt.Sprintf("%d more, which --json lists", len(all)-mostListed))
	}
	return facts
}
