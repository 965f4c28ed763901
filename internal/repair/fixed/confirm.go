package fixed

import (
	"math"
	"slices"
)

// keepAmidChange drops the marks around which the picture is still. It fails if it is so nearly everywhere.
func (s *search) keepAmidChange() error {
	c := changeOf(s.coarse, s.dust().density)
	if c.tooLittle(1) {
		return ErrTooAlike
	}
	s.marks = slices.DeleteFunc(s.marks, func(m mark) bool { return !m.spike() && !c.surrounds(m.bounds) })
	return nil
}

// votes are what the frames, one by one, say of a mark.
type votes struct {
	sum, weight float64 // of the shares of it that they show, by their inverse variances
	lacking     int     // frames that plainly show less than they must
}

// add takes the share of a mark that a frame shows. An opaque one's contrast depends on the picture around it.
func (v *votes) add(share, variance float64, opaque bool) {
	const surest = 0.06 // the least variance, so that no frame decides alone
	least, variance := 0.5, max(variance, surest)
	if opaque {
		least = 0.2
	}
	if share+math.Sqrt(variance) < least {
		v.lacking++
	}
	v.sum, v.weight = v.sum+min(share, 1.2)/variance, v.weight+1/variance
}

// keepShownByMost drops the marks that a few frames account for. Some pictures have like details in one place by chance.
func (s *search) keepShownByMost(n int, read Reader, report func(float64)) error {
	const mostLacking = 0.2 // of the frames
	all := make([]votes, len(s.marks))
	for k := 0; k < n && len(s.marks) > 0; k++ {
		frame, err := read(k)
		if err != nil {
			return err
		}
		shown, _ := logarithm(frame)
		for j, m := range s.marks {
			share, variance := agreement(crop(shown, m.window), m.density, min(max(min(m.bounds.Dx(), m.bounds.Dy())/4, 1), 8))
			all[j].add(share, variance, m.opaque)
		}
		report(float64(k+1) / float64(n))
	}
	var kept []mark
	for j, m := range s.marks {
		v := all[j]
		if m.opaque && s.covers(m, solidVariance) || float64(v.lacking) <= mostLacking*float64(n) && v.sum > s.threshold()*math.Sqrt(v.weight) {
			kept = append(kept, m)
		}
	}
	s.marks = kept
	report(1)
	return nil
}

// covers reports whether the frames vary under a mark by less than a share of what they do around it.
func (s *search) covers(m mark, share float32) bool {
	under, around := s.variances(m)
	return under < share*around
}
