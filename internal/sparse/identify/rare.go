package identify

import (
	"math"
	"slices"

	"chilasso/internal/plane"
	"chilasso/internal/sys/kernel"

	"gonum.org/v1/gonum/floats"
)

// A source that is in few of the images moves their mean too little to be found
// by that. It is found by how much likelier those few become with it.
const (
	// rareLevel is the level, relative to the strongest, below which a source is looked for image by image.
	rareLevel = 0.7
	// surelyRare is the share of the images past which the evidence fades, so that none is left at rareLevel.
	surelyRare = 0.5
	// An odd 7 looks like a 4 instead of a 7; a real 4 comes on top of it. So the evidence
	// fades between these shares of a stronger source that remain in the images that hold the rare one.
	displaced, surelyKept = 0.4, 0.75
	// rareTails are the degrees of freedom of an image's Student error. Few keep a wild sample from passing for two.
	rareTails = 4.0
	// oneImage is the evidence, in nats, past which one image's counts only by its logarithm. More lets a few odd ones decide.
	oneImage = 2.0
	// oddSamples is the evidence, in nats a whole image, that odd samples can give an absent source. More misses rarer ones.
	oddSamples = 0.07
	// mostCredit is what the evidence can be worth, in prices. More would let its scatter decide between sets that share the source.
	mostCredit = 3.0
)

// A rarity is the account of a weak source as a strong one that is in only some of the images.
type rarity struct {
	member   int     // its place in the set
	share    float64 // of the images
	level    float64 // in those
	evidence float64 // in nats; the account is void unless this is positive
}

// rarest returns the best such account of any member of a set.
func (j *alignedJudge) rarest(set []int, f meanFit) (best rarity) {
	for i, level := range f.levels {
		if level > faintestGain && level < rareLevel*slices.Max(f.levels) {
			if r := j.rarity(set, f, i); r.evidence > best.evidence {
				best = r
			}
		}
	}
	return best
}

// rareCredit is what a set earns for that.
func (j *alignedJudge) rareCredit(set []int, f meanFit) float64 {
	most := mostCredit * j.price()
	return most * math.Tanh(j.rarest(set, f).evidence/most)
}

// rarity gives a member the gain of the strongest in some images, and none in the others.
// Its evidence is its lead over the member being nowhere.
func (j *alignedJudge) rarity(set []int, f meanFit, member int) rarity {
	full, strongest := slices.Clone(f.levels), slices.Index(f.levels, slices.Max(f.levels))
	full[member] = f.levels[strongest] * j.candidates[set[member]].contrast / j.candidates[set[strongest]].contrast
	absent, present := j.densities(set, f, member, 0), j.densities(set, f, member, full[member])
	ratios := make([]float64, len(absent))
	for n := range ratios {
		ratios[n] = math.Exp(oneImage * math.Asinh((present[n]-absent[n])/oneImage))
	}
	holds, share := holders(ratios)
	r, known := rarity{member: member, share: share}, float64(plane.Mean(j.images.counts))/float64(j.images.rows.Rows)
	for _, ratio := range ratios {
		r.evidence += math.Log(1-share+share*ratio) - oddSamples*known*known
	}
	if r.evidence *= ramp(share, rareLevel, surelyRare); !(r.evidence > 0) {
		return r
	}
	held := j.heldLevels(set, full, holds)
	r.level = max(faintestGain, held[member]*float64(full[member]))
	for i, level := range f.levels {
		if level > f.levels[member] {
			r.evidence *= ramp(held[i], displaced, surelyKept)
		}
	}
	return r
}

// ramp rises evenly from 0 to 1 as x goes from one bound to the other.
func ramp(x, none, whole float64) float64 { return min(1, max(0, (x-none)/(whole-none))) }

// densities returns the log density of each placed image, if one member of the set has the given level in it.
func (j *alignedJudge) densities(set []int, f meanFit, member int, level float32) (logs []float64) {
	// The images' own mean knows their brightness and their writers' habits, as the sources' means do not.
	centre, levels := slices.Clone(j.images.mean), slices.Clone(f.levels)
	kernel.Axpy(centre, level-levels[member], j.candidates[set[member]].shape.mean)
	for i := range levels {
		if levels[i] < f.levels[member] {
			levels[i] = 0 // or an idle source would earn its place by widening the covariance
		}
	}
	levels[member] = level
	w := j.imageWhitener(set, levels)
	defer j.whiteners.Put(w)
	residual := make([]float32, len(centre))
	for image, known := range j.placed(len(set)) {
		if !slices.Equal(known, w.known) {
			w.factorize(known)
		}
		kernel.Combine(residual, 1, image, -1, centre)
		white := w.scaled(residual)
		distance := (rareTails + float64(len(known))) * math.Log1p(float64(kernel.Dot(white, white))/rareTails)
		logs = append(logs, -(distance+float64(kernel.LogDet(w.factor)))/2)
	}
	return logs
}

// holders finds by expectation maximisation the share of the images that hold
// a source and the chance that each does, given how much likelier each is with it.
func holders(ratios []float64) (holds []float64, share float64) {
	const rounds, start = 20, 0.25
	holds, share = make([]float64, len(ratios)), start
	for range rounds {
		var sum float64
		for n, ratio := range ratios {
			holds[n] = share * ratio / (1 - share + share*ratio)
			sum += holds[n]
		}
		share = sum / float64(len(ratios))
	}
	return holds, share
}

// heldLevels measures each member's level in the images that hold the rare one, relative to the level expected there.
func (j *alignedJudge) heldLevels(set []int, expected []float32, holds []float64) []float64 {
	local, _ := j.localLevels(set, expected)
	held, total := make([]float64, len(set)), floats.Sum(holds)
	for i := range held {
		for n, chance := range holds {
			held[i] += chance / total * float64(local[i][n])
		}
	}
	return held
}
