package engine

import (
	"context"
	"image"
	"math"
	"slices"

	"chilasso/internal/plane"
	"chilasso/internal/sparse/gmm"
	"chilasso/internal/sys/parallel"
	"chilasso/patches"
)

// strengthMap holds the local factor on a part's gain, for patches on an even
// lattice that reaches from corner to corner of a frame.
type strengthMap struct {
	patches.Plane
	last image.Point // the corner of the last patch
}

func newStrengthMap(f *Frame, side, spacing int) *strengthMap {
	last := image.Pt(f.y.Width-side, f.y.Height-side)
	return &strengthMap{patches.NewPlane((last.X+spacing-1)/spacing+1, (last.Y+spacing-1)/spacing+1), last}
}

// corner returns where the patch of cell i lies.
func (m *strengthMap) corner(i int) image.Point {
	return image.Pt(i%m.Width*m.last.X/max(1, m.Width-1), i/m.Width*m.last.Y/max(1, m.Height-1))
}

// at returns the strength of a patch, whose corner may lie outside the frame.
func (m *strengthMap) at(corner image.Point) float32 {
	return plane.Bilinear(m.Plane,
		float32(corner.X*(m.Width-1))/float32(max(1, m.last.X)), float32(corner.Y*(m.Height-1))/float32(max(1, m.last.Y)))
}

// strengthOf returns the local factor on the gain of part k.
func (s spot) strengthOf(k int) float32 {
	if s.strength == nil || s.strength[k] == nil {
		return 1
	}
	return s.strength[k].at(s.at)
}

// Fix says how strong part k is in the only frame, so that it is not gauged: the factor on the
// contrast of its training images, at each pixel of a plane that is so many times the frame's size.
func (e *Engine) Fix(k int, strength patches.Plane, times int) {
	p, f := e.Parts[k], e.Frames[0]
	p.Varies, p.fixed, p.Gain = true, true, float32(p.Spread/e.Unit())
	m := newStrengthMap(f, e.Side, e.Side/2)
	for i := range m.Pix {
		centre := m.corner(i).Add(image.Pt(e.Side/2, e.Side/2)).Mul(times)
		m.Pix[i] = plane.Bilinear(strength, float32(centre.X), float32(centre.Y))
	}
	f.strength = make([]*strengthMap, len(e.Parts))
	f.strength[k] = m
}

// ladder is the strengths that a part may have, and how finely they are mapped.
type ladder struct {
	rungs   []float32
	spacing int     // of the map's cells, in twelfths of a patch
	blur    float64 // in cells: the reach of the evidence that decides a cell
	centred bool    // whether the gain then moves to the typical strength
}

var (
	// presence is for a texture among textures, which is there or not, with sharp borders.
	presence = ladder{rungs: []float32{0, 1}, spacing: 6, blur: 1.5}
	// gradation is for a texture on a picture, which fades with the tone.
	gradation = ladder{rungs: []float32{0, 0.25, 0.5, 0.71, 1, 1.41, 2}, spacing: 12, blur: 1.5, centred: true}
)

const (
	// freedom is that of the Student's t that scores a patch. It is low, so that
	// a patch busier than all blocks does not pass for a stronger texture.
	freedom = 4
	// mostEvidence caps, in nats, what one cell can say against a rung, so that it cannot outvote its neighbours.
	mostEvidence = 10
	// sharpness multiplies the pooled scores. More follows the best rung; less blends the rungs.
	sharpness = 2
	// absenceBonus, in nats, leaves a cell alone when the evidence is slight. More misses faint texture.
	absenceBonus = 0.7
)

// gauge maps the strength of each part that varies. It scores each cell's patch
// at every rung of a ladder of strengths, and pools the scores with the neighbours'.
func (e *Engine) gauge(ctx context.Context, picker *picker) error {
	for k, p := range e.Parts {
		if !p.Varies || p.fixed {
			continue
		}
		l := e.recipe.ladder
		for _, f := range e.Frames {
			m := newStrengthMap(f, e.Side, e.Pixels(l.spacing))
			scores, err := e.scoreRungs(ctx, picker, f, k, m, l.rungs)
			if err != nil {
				return err
			}
			l.decide(m, scores)
			if f.strength == nil {
				f.strength = make([]*strengthMap, len(e.Parts))
			}
			f.strength[k] = m
		}
		if l.centred {
			e.recentre(k)
		}
	}
	return nil
}

// scoreRungs returns for each rung the log-likelihood of each cell's patch with
// part k at that strength, measured from the cell's best rung.
func (e *Engine) scoreRungs(ctx context.Context, picker *picker, f *Frame, k int, m *strengthMap, rungs []float32) ([]patches.Plane, error) {
	spots, scores := make([]spot, len(m.Pix)), make([]patches.Plane, len(rungs))
	for i := range spots {
		spots[i] = spot{f, m.corner(i)}
	}
	for r := range scores {
		scores[r] = patches.NewPlane(m.Width, m.Height)
	}
	labels, err := picker.pick(ctx, spots)
	if err != nil {
		return nil, err
	}
	split := e.newSplit(e.lumaTerms(), luma)
	return scores, parallel.Chunks(ctx, e.Threads, len(spots), splitChunk, func(worker, lo, hi int) {
		w, score := split.workers[worker], make([]float32, len(rungs))
		for i := lo; i < hi; i++ {
			if e.AroundHoles && f.Holes.Within(spots[i].at, e.Side) == 0 {
				continue
			}
			if e.schedule.approximate && (i%m.Width+i/m.Width)%2 == 1 { // pooling fills the chequerboard in
				for r := range rungs {
					scores[r].Pix[i] = plane.NaN
				}
				continue
			}
			f.y.Read(w.y, spots[i].at, e.Side)
			sum := split.terms.sum(w.terms, spots[i], labels[i])
			for r, rung := range rungs {
				sum.Terms[k].Gain = e.Parts[k].Gain * rung
				score[r] = robustScore(w.Splitter, sum, w.y)
			}
			best := slices.Max(score)
			for r := range rungs {
				scores[r].Pix[i] = max(score[r]-best, -mostEvidence)
			}
		}
	})
}

// robustScore is the log-density of y under Student's t with the sum's covariance.
func robustScore(s *gmm.Splitter, sum gmm.Sum, y []float32) float32 {
	known := s.Prepare(sum, y)
	distance, logDet := s.Evidence(y)
	return -logDet/2 - float32((freedom+float64(known))/2*math.Log1p(float64(distance)/freedom))
}

// decide sets each cell to the mean of the rungs, weighted by their pooled scores.
func (l ladder) decide(m *strengthMap, scores []patches.Plane) {
	for r := range scores {
		scores[r] = plane.BlurKnown(scores[r], l.blur)
	}
	for i := range m.Pix {
		scores[0].Pix[i] += absenceBonus
		var sum, total float64
		for r, rung := range l.rungs {
			w := math.Exp(sharpness * float64(scores[r].Pix[i]))
			sum, total = sum+w*float64(rung), total+w
		}
		m.Pix[i] = float32(sum / total)
	}
}
