package survey

import (
	"cmp"
	"context"
	"fmt"
	"image"
	"slices"

	"chilasso/imgio"
	"chilasso/internal/clean/classify"
	"chilasso/internal/clean/frame"
	"chilasso/internal/clean/overlay"
	"chilasso/internal/plane"
	"chilasso/internal/sparse/engine"
)

const (
	// suspected is the probability from which a class is named as possible.
	suspected = 0.15
	// probeSide is that of the window in which a class is judged again, once another overlay is off.
	probeSide = 400
)

// Search says what to look for, and where.
type Search struct {
	// Kinds, unless it is empty, limits the search to kinds that are taken as present.
	Kinds []overlay.Kind
	// Area, unless it is empty, is the part of the scan to look at.
	Area image.Rectangle
	// Shown, unless it is empty, limits the search to long-range overlays that one of these shows.
	Shown []*Sample
	engine.Options
}

// Find surveys a scan, some of whose pixels must be known.
func Find(ctx context.Context, scan *imgio.Image, search Search) (*Survey, error) {
	site := overlay.Site{Scan: scan, Area: cmp.Or(search.Area, plane.Bounds(scan)), Unit: frame.UnitOf(scan), LongRange: search.Shown != nil, Options: search.Options}
	verdict, err := classify.Judge(ctx, site)
	if err != nil {
		return nil, err
	}
	s := &Survey{}
	for _, class := range classes {
		s.Candidates = append(s.Candidates, candidateOf(class, verdict))
	}
	switch {
	case search.Kinds != nil:
		err = s.insist(ctx, site, search.Kinds)
	case hasGaps(&site):
		s.Warnings = append(s.Warnings, gapsWarning)
		for i := range s.Candidates {
			s.Candidates[i].Outcome = Absent
		}
	default:
		s.weighTrial(verdict.Trial)
		err = s.decide(ctx, site, search.Shown)
	}
	return s, err
}

// decide takes the classes that are sure, and then those that become so once the others are off.
func (s *Survey) decide(ctx context.Context, site overlay.Site, shown []*Sample) error {
	band := func(c Candidate) int { return map[bool]int{false: 1}[c.Confidence >= c.sure] }
	slices.SortStableFunc(s.Candidates, func(a, b Candidate) int { return band(a) - band(b) })
	for i := range s.Candidates {
		c := &s.Candidates[i]
		// Stripes and screens drown a pattern, so that is looked for again even if nothing suggested it.
		hidden := c.Class.Class == classify.Pattern && slices.ContainsFunc(s.Candidates, func(c Candidate) bool {
			return c.Model != nil && (c.Kind == overlay.Stripes || c.Kind == overlay.Screen)
		})
		if c.Outcome == Absent && !hidden || s.repeats(c) {
			c.Outcome = Absent
			continue
		}
		if site.Spots = c.Spots; site.Earlier != nil {
			if err := c.judgeAgain(ctx, &site); err != nil {
				return err
			}
		}
		if c.Confidence < c.sure && (shown == nil || c.Outcome == Absent) {
			continue
		}
		if err := c.fit(ctx, &site, shown); err != nil {
			return err
		}
	}
	return nil
}

// repeats reports whether a candidate would learn what one that is found has learned.
func (s *Survey) repeats(c *Candidate) bool {
	for other := range s.found {
		if c.patches && other.patches {
			return true
		}
	}
	return false
}

// judgeAgain sets the confidence from a window without the earlier overlays, which may have hidden this one or passed for it.
func (c *Candidate) judgeAgain(ctx context.Context, site *overlay.Site) error {
	w, err := site.Window(ctx, site.Clearest(probeSide))
	if err != nil {
		return err
	}
	verdict, err := classify.Judge(ctx, overlay.Site{Scan: w.Image, Area: plane.Bounds(w.Image), Unit: site.Unit, Options: site.Options})
	if err != nil {
		return err
	}
	c.Evidence = append(c.Evidence, fmt.Sprintf("its probability is %.2f in the scan, and %.2f once the overlays before it are off", c.Confidence, verdict.Probability[c.Class.Class]))
	if c.Confidence, c.Outcome = verdict.Probability[c.Class.Class], Possible; c.Confidence < suspected {
		c.Outcome = Absent
	}
	return nil
}

// fit has the candidate's model proposed, and adds it to the site's.
func (c *Candidate) fit(ctx context.Context, site *overlay.Site, shown []*Sample) (err error) {
	site.Spots, site.Insisted = c.Spots, c.Confidence < c.sure
	own := *site
	own.LongRange = own.LongRange || c.rigidOnly
	if c.Model, err = c.propose(ctx, &own); err != nil || c.Model == nil && c.rigidOnly {
		return err
	}
	if c.Model != nil && shown != nil && !slices.ContainsFunc(shown, func(sample *Sample) bool { return sample.shows(c) }) {
		c.Model = nil
	}
	if c.Outcome = Unfitted; c.Model != nil {
		c.Outcome, site.Earlier = Found, append(site.Earlier, c.Model)
	}
	return nil
}

// insist takes some kinds as present: every class of each that is sure, or else the likeliest whose model finds anything.
func (s *Survey) insist(ctx context.Context, site overlay.Site, kinds []overlay.Kind) error {
	rank := func(c Candidate) int {
		return slices.IndexFunc(classes, func(first Class) bool { return first.Kind == c.Kind })
	}
	// The classes of a kind are tried together, the likeliest first.
	slices.SortStableFunc(s.Candidates, func(a, b Candidate) int { return cmp.Or(rank(a)-rank(b), cmp.Compare(b.Confidence, a.Confidence)) })
	served := map[overlay.Kind]bool{}
	for i := range s.Candidates {
		if c := &s.Candidates[i]; slices.Contains(kinds, c.Kind) && (!served[c.Kind] || c.Confidence >= c.sure) && !s.repeats(c) {
			if err := c.fit(ctx, &site, nil); err != nil {
				return err
			}
			served[c.Kind] = served[c.Kind] || c.Model != nil
		}
	}
	for _, c := range s.Candidates {
		if c.Outcome == Unfitted && !served[c.Kind] {
			s.Warnings = append(s.Warnings, fmt.Sprintf("%s was asked for, but the scan is blank or too small wherever it was looked for, or shows no trace of it", c.Noun))
			served[c.Kind] = true
		}
	}
	return nil
}
