package identify

import (
	"math"
	"slices"

	"chilasso/internal/kernel"
)

// A source that is in few of the images moves their mean too little to be found
// by that. It is found by how much likelier those few become with it.
const (
	// rareLevel is the level, relative to the strongest, below which a source is looked for image by image.
	rareLevel = 0.7
	// surelyRare is the share of the images past which the evidence fades, so that none is left at rareLevel.
	surelyRare = 0.5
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
	member   int       // its place in the set
	levels   []float32 // of the set, in those images
	holds    []float64 // the chance that each placed image holds it
	share    float64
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
	r, strongest := rarity{member: member, levels: slices.Clone(f.levels)}, slices.Index(f.levels, slices.Max(f.levels))
	r.levels[member] = f.levels[strongest] * j.candidates[set[member]].contrast / j.candidates[set[strongest]].contrast
	absent, present := j.densities(set, f, member, 0), j.densities(set, f, member, r.levels[member])
	ratios := make([]float64, len(absent))
	for n := range ratios {
		ratios[n] = math.Exp(tempered(present[n] - absent[n]))
	}
	r.holds, r.share = holders(ratios)
	known := float64(mean(j.images.counts)) / float64(j.images.rows.Rows)
	for _, ratio := range ratios {
		r.evidence += math.Log(1-r.share+r.share*ratio) - oddSamples*known*known
	}
	r.evidence *= min(1, max(0, (rareLevel-r.share)/(rareLevel-surelyRare)))
	return r
}

func tempered(evidence float64) float64 { return oneImage * math.Asinh(evidence/oneImage) }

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

// rareLevelOf measures the level of the rare member in the images that hold it.
func (j *alignedJudge) rareLevelOf(set []int, r rarity) float64 {
	relative, _ := j.localLevels(set, r.levels)
	var sum float64
	for n, holds := range r.holds {
		sum += holds * float64(relative[r.member][n])
	}
	return max(faintestGain, float64(r.levels[r.member])*sum/(r.share*float64(len(r.holds))))
}
