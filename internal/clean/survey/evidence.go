package survey

import (
	"fmt"
	"strings"

	"chilasso/internal/clean/classify"
	"chilasso/internal/clean/ruling"
)

// candidateOf returns what a verdict says of a class.
func candidateOf(class Class, v classify.Verdict) Candidate {
	c := Candidate{Class: class, Confidence: v.Probability[class.Class], Spots: v.Spots(class.Class), Evidence: evidenceOf(class.Class, v.Evidence)}
	if c.Confidence >= suspected {
		c.Outcome = Possible
	}
	return c
}

// evidenceOf puts what was measured of a class into words.
func evidenceOf(class classify.Class, e *classify.Evidence) (lines []string) {
	say := func(format string, values ...any) { lines = append(lines, fmt.Sprintf(format, values...)) }
	if e.Levels == nil {
		return []string{"the scan is blank"}
	}
	for _, l := range e.Levels {
		showing := 0
		for _, odds := range l.Odds {
			if odds[class] > 0 {
				showing++
			}
		}
		mean, surest := l.Scores(class)
		say("%d of %d tiles of %d pixels show it; their mean score is %.2f, and the highest reach %.2f", showing, len(l.Odds), classify.Side*l.Scale, mean, surest)
	}
	switch t := e.Trial; {
	case class == classify.Ruling && e.Ruling != nil:
		say("the tracing of lines gives, on scales of about -3 to 3: %s", named(ruling.EvidenceNames, e.Ruling))
	case class != classify.Screen && class != classify.Pattern || t == nil:
	case class == classify.Screen:
		say("where it is likeliest, the descreener sees a screen on %.0f%% of the area, and %d lattices could be inks", 100*t.Screened, t.Inks)
	case t.Period > 0:
		say("where it is likeliest, a lattice with a period of %.1f pixels fits %.0f%% of the area", t.Period, 100*t.Fit.Coverage)
	}
	return lines
}

func named(names []string, values []float32) string {
	var each []string
	for i, v := range values {
		each = append(each, fmt.Sprintf("%s %.1f", names[i], v))
	}
	return strings.Join(each, "; ")
}
