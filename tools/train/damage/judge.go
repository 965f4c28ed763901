package damage

import (
	"context"
	"math"
	"slices"

	"chilasso/internal/nn"
	"chilasso/internal/repair/damage"
	"chilasso/internal/repair/damage/sight"
	"chilasso/tools/sim/synth"
	"chilasso/tools/training"
)

const (
	judgeSteps = 2500
	judgeBatch = 256
	trials     = 1100 // whole pictures whose suspects are learned from
	// So many more show each kind of picture that the photographs lack.
	rareTrials = 90
	// Most trials are large enough for a halved view. The others are of any smaller size.
	trialSide, leastSide, largeShare = 416, 56, 0.6

	// The first network is less sure of real damage than of the simulated kind, and more easily misled by pictures that it has not seen.
	// So in the share humbled of the trials its log odds fall on damage by up to mostHumbling, and rise elsewhere by up to mostAlarm.
	humbled, mostHumbling, mostAlarm = 0.5, 2.5, 1.0
	// clueNoise is added to the clues, so that a few hundred photographs are not learned by heart.
	// Those of the whole picture, which all of its suspects share, get pictureNoise.
	clueNoise, pictureNoise = 0.25, 0.45
)

// JudgeRecipe learns the judges from what the embedded first network suspects, rightly and wrongly.
var JudgeRecipe = training.Recipe{Nets: judges, Steps: judgeSteps, Prepare: prepareJudges}

func judges() (nets []*nn.Net) {
	for n := range damage.Judges {
		net := damage.NewJudge()
		net.Randomize(training.NewDice(uint64(n)).Rand)
		nets = append(nets, net)
	}
	return nets
}

// lesson is a suspect with the truth about it.
type lesson struct {
	clues [damage.Clues]float32
	guilt float64 // 1 for damage, and 0 for picture
}

// docket draws lessons as often as their weights say.
type docket struct {
	lessons []lesson
	totals  []float64 // of the weights so far
}

func prepareJudges(ctx context.Context, library training.Library) (training.Course, error) {
	album, err := newAlbum(ctx, library, false)
	if err != nil {
		return nil, err
	}
	var all docket
	for number := range uint64(trials) {
		d, side := training.NewDice(^number), trialSide
		if !d.Chance(largeShare) {
			side = d.Count(leastSide, trialSide*3/4)
		}
		if err := all.try(ctx, synth.Whole(album, number, side), d); err != nil {
			return nil, err
		}
	}
	for number := range uint64(rareTrials) {
		d := training.NewDice(^number)
		for _, e := range []*synth.Example{
			synth.Night(album, trials+number, trialSide), synth.DustyNight(album, 2*trials+number, trialSide*2/3),
			synth.Sky(album, trials+2*number, d.Count(leastSide, trialSide/2)), synth.Sky(album, trials+2*number+1, leastSide),
		} {
			if err := all.try(ctx, e, d); err != nil {
				return nil, err
			}
		}
	}
	return all.course, nil
}

// try adds the suspects of a picture. Costly ones weigh more, and those of a crowded picture less.
func (k *docket) try(ctx context.Context, e *synth.Example, d training.Dice) error {
	survey, err := damage.Look(ctx, e.Scan, damage.Options{Threads: 1})
	if err != nil {
		return err
	}
	harm, touched := make([]float64, len(e.Detail.Pix)), make([]bool, len(e.Detail.Pix))
	for i := range harm {
		harm[i] = math.Abs(float64(e.Harm[sight.Light].Pix[i] + e.Harm[sight.Dark].Pix[i]))
		touched[i] = harm[i] > doubtfulHarm*float64(e.Visible)
	}
	touched = damage.Widen(touched, e.Scan.Width, 1)
	if drop, rise := d.Between(0, mostHumbling), d.Between(0, mostAlarm); d.Chance(humbled) {
		survey.Lower(func(i int) float64 {
			if touched[i] {
				return drop
			}
			return -rise
		})
	}
	suspects := survey.Suspects()
	for _, s := range suspects {
		var mended, lost float64
		for _, i := range s.Covered() {
			if mended += harm[i] * harm[i]; !touched[i] {
				lost += math.Pow(2*float64(e.Detail.Pix[i])+0.005, 2)
			}
		}
		weight := math.Pow(mended+lost, 0.4) / math.Sqrt(float64(len(suspects)+30))
		if n := len(k.totals); n > 0 {
			weight += k.totals[n-1]
		}
		k.lessons, k.totals = append(k.lessons, lesson{s.Clues, min(max(2*mended/(mended+lost+1e-12)-0.7, 0), 1)}), append(k.totals, weight)
	}
	return nil
}

// course gives each judge a batch of its own.
func (k *docket) course(step int) []training.Example {
	d := training.NewDice(uint64(step))
	return []training.Example{func(learners []*training.Learner) (loss float64) {
		for _, l := range learners {
			l.Input.Resize(judgeBatch, 1, damage.Clues)
			var guilts [judgeBatch]float64
			for n := range guilts {
				at, _ := slices.BinarySearch(k.totals, d.Between(0, k.totals[len(k.totals)-1]))
				guilts[n] = k.lessons[at].guilt
				for c, v := range k.lessons[at].clues {
					l.Input.Row(0)[n*damage.Clues+c] = v + float32(d.Spread([...]float64{clueNoise, pictureNoise}[min(c/damage.OwnClues, 1)]))
				}
			}
			verdicts, gradient := l.Forward()
			for n, v := range verdicts.Row(0) {
				gradient.Row(0)[n] = float32(1/(1+math.Exp(-float64(v)))-guilts[n]) / judgeBatch
				loss += (math.Log1p(math.Exp(float64(v))) - guilts[n]*float64(v)) / judgeBatch / float64(len(learners))
			}
			l.Backward()
		}
		return loss
	}}
}
