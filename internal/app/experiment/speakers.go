package experiment

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/combin"

	"chilasso/hilasso"
	"chilasso/imgio"
	"chilasso/internal/app/dataset"
	"chilasso/internal/app/report"
	"chilasso/internal/sparse/speech"
	"chilasso/internal/sys/kernel"
)

const (
	// As in the paper: the length of a frame in seconds, and the most frames of a speaker that are tested.
	frameSeconds, mostFrames = 15, 10
	// pieceSamples is the longest stretch of a recording that goes whole to training or to testing.
	pieceSamples = 5 * speech.Rate
	// identify names the column of the identify command, which is never tuned.
	identify = "identify"
)

var (
	measureExact     = measure{key: "exact", meaning: "Frames with exactly the right speakers named, in percent", decimals: 1, higherWins: true}
	measureStrongest = measure{key: "strongest", meaning: "The same when told how many speakers there are", decimals: 1, higherWins: true}
)

// frame is one speaker talking, or two at once.
type frame struct {
	speakers []int // ascending
	takes    []*speech.Recording
}

// speakerTrials is the speakers experiment.
type speakerTrials struct {
	*Experiment
	names            []string
	validation, test []frame
	library          func(context.Context) (*library, error)
}

func (e *Experiment) planSpeakers(context.Context) error {
	voices, err := e.readVoices()
	if err != nil {
		return err
	}
	t := &speakerTrials{Experiment: e}
	length, frames := e.size(frameSeconds, frameSeconds, 3)*speech.Rate, e.size(mostFrames, 3, 1)
	var training [][]float32
	var unseen []*speech.Recording
	for _, voice := range voices {
		all := e.shuffled(voice)
		if all.Bandwidth < speech.Rate/2 {
			return fmt.Errorf("a recording of %s has fewer than %d samples a second, which is too few to learn from", voice.Name, speech.Rate)
		}
		quarter := len(all.Samples) / 4
		if frames = min(frames, (len(all.Samples)-quarter)/length-1); frames < 1 {
			return fmt.Errorf("%s speaks for %.0f seconds, but the experiment needs %d; add recordings, or choose others with --only",
				voice.Name, all.Seconds(), 8*length/3/speech.Rate)
		}
		t.names, unseen = append(t.names, voice.Name), append(unseen, all.Cut(quarter, len(all.Samples)))
		training = append(training, speech.Envelopes(all.Cut(0, quarter)))
	}
	for _, set := range slices.Concat(combin.Combinations(len(voices), 1), combin.Combinations(len(voices), 2)) {
		for i := range 1 + frames {
			f := frame{speakers: set}
			for _, s := range set {
				f.takes = append(f.takes, unseen[s].Cut(i*length, (i+1)*length))
			}
			if i == 0 {
				t.validation = append(t.validation, f)
			} else {
				t.test = append(t.test, f)
			}
		}
	}
	t.library = once(func(ctx context.Context) (*library, error) {
		return e.learnLibrary(ctx, t.names, training, speech.Bands, e.size(speech.Atoms, speech.Atoms, 24))
	})

	e.title, e.tables = "Who is talking (the paper's speaker identification)", tablesFor(measureExact, measureStrongest)
	e.measures = []measure{measureExact, measureStrongest}
	e.notef("Each of %d speakers is learned from a random quarter of their recordings. The rest is cut into frames of %d seconds: one for "+
		"validation and %d for testing. Every speaker is tested alone, and every pair at once and equally loud, which makes %d frames.",
		len(voices), length/speech.Rate, frames, len(t.test))
	e.notef("Each of the five models names the speakers whose codes have a norm above a share of the largest. That share and the " +
		"weights are chosen on the validation frames. The identify command takes C-HiLasso's shortlist and decides by itself, " +
		"with nothing chosen here. The paper gives a picture of the activity and no figures.")
	for _, method := range models {
		e.addJob(method.String(), func(ctx context.Context, out *outcome) error { return t.runModel(ctx, out, method) })
	}
	e.addJob(identify, t.runIdentify)
	return nil
}

func (e *Experiment) readVoices() (voices []dataset.Voice, err error) {
	where := "the generated voices"
	if e.Generated {
		for i := range e.size(0, 5, 3) {
			voices = append(voices, dataset.GenerateVoice(i, float64(e.size(0, 84, 20)), e.settings.Seed))
		}
	} else {
		where = "the speakers in " + e.settings.Data
		if voices, err = dataset.ReadVoices(e.settings.Data, cmp.Or(e.settings.Limits.MaxPixels, imgio.DefaultMaxPixels)); err != nil {
			return nil, err
		}
	}
	if voices, err = only(e.settings.Only, voices, func(v dataset.Voice) string { return v.Name }, where); err == nil && len(voices) < 2 {
		err = fmt.Errorf("%s number %d; the experiment needs two or more, each a WAV file or a folder of them", where, len(voices))
	}
	return voices, err
}

// shuffled joins the pieces of a speaker's recordings in random order.
func (e *Experiment) shuffled(voice dataset.Voice) *speech.Recording {
	all := &speech.Recording{Bandwidth: speech.Rate / 2}
	var pieces [][]float32
	for _, take := range voice.Takes {
		e.dependOn(voice.Name, take.Samples)
		pieces = slices.AppendSeq(pieces, slices.Chunk(take.Samples, pieceSamples))
		all.Bandwidth = min(all.Bandwidth, take.Bandwidth)
	}
	for _, i := range e.random(voice.Name).Perm(len(pieces)) {
		all.Samples = append(all.Samples, pieces[i]...)
	}
	return all
}

// sound adds the frame's takes at equal power.
func (f frame) sound() *speech.Recording {
	sum := &speech.Recording{Samples: make([]float32, len(f.takes[0].Samples)), Bandwidth: speech.Rate / 2}
	for _, take := range f.takes {
		if energy := kernel.Dot(take.Samples, take.Samples); energy > 0 {
			kernel.Axpy(sum.Samples, float32(1/math.Sqrt(float64(energy))), take.Samples)
		}
	}
	return sum
}

// is reports whether the speakers are those of the frame, in any order.
func (f frame) is(speakers []int) bool {
	return slices.Equal(slices.Sorted(slices.Values(speakers)), f.speakers)
}

func windowsOf(frames []frame, limit int) (windows [][]float32) {
	for _, f := range frames {
		windows = append(windows, speech.Thin(speech.Envelopes(f.sound()), limit))
	}
	return windows
}

// activities returns for each frame the norm of each speaker's codes, over the largest.
func activities(ctx context.Context, l *library, frames [][]float32, method hilasso.Method, w weights) ([][]float64, error) {
	all := make([][]float64, len(frames))
	for i, windows := range frames {
		all[i] = make([]float64, len(l.names))
		if len(windows) == 0 {
			continue
		}
		c, err := l.code(ctx, windows, method, w)
		if err != nil {
			return nil, err
		}
		for s, norm := range c.norms {
			if norm > 0 {
				all[i][s] = norm / slices.Max(c.norms)
			}
		}
	}
	return all, nil
}

// gap returns the activities of the most active absent speaker and of the least active true one.
func (f frame) gap(activity []float64) (absent, present float64) {
	present = 1
	for s, a := range activity {
		if slices.Contains(f.speakers, s) {
			present = min(present, a)
		} else {
			absent = max(absent, a)
		}
	}
	return absent, present
}

// bestThreshold returns the share of the largest activity that best parts true speakers from absent
// ones, and its loss: the number of frames that it gets wrong, smoothed so that near misses count.
func bestThreshold(frames []frame, activity [][]float64) (threshold, loss float64) {
	const steps, softness = 100, 0.05
	loss = math.Inf(1)
	for step := 1; step < steps; step++ {
		candidate, wrong := float64(step)/steps, 0.0
		for i, f := range frames {
			absent, present := f.gap(activity[i])
			wrong += 1 / (1 + math.Exp(min(candidate-absent, present-candidate)/softness))
		}
		if wrong < loss {
			threshold, loss = candidate, wrong
		}
	}
	return threshold, loss
}

func (t *speakerTrials) runModel(ctx context.Context, out *outcome, method hilasso.Method) error {
	l, err := t.library(ctx)
	if err != nil {
		return err
	}
	validation, thresholds := windowsOf(t.validation, t.size(200, 60, 20)), map[weights]float64{}
	w, err := out.tune(out.Job, method, gridPoint{-6, -5}, func(w weights) (loss float64, _ error) {
		activity, err := activities(ctx, l, validation, method, w)
		if err == nil {
			thresholds[w], loss = bestThreshold(t.validation, activity)
		}
		return 1 + loss, err // so that a small part of one frame is no gain
	})
	if err != nil {
		return err
	}
	activity, err := activities(ctx, l, windowsOf(t.test, t.size(1000, 200, 50)), method, w)
	if err != nil {
		return err
	}
	var exact, strongest []bool
	for i, f := range t.test {
		absent, present := f.gap(activity[i])
		exact, strongest = append(exact, absent < thresholds[w] && present >= thresholds[w]), append(strongest, present > absent)
	}
	t.addRows(out, method.String(), exact, strongest, w.values())
	if method == hilasso.Lasso {
		t.addActivity(out, "The truth", func(i, s int) float64 {
			if slices.Contains(t.test[i].speakers, s) {
				return 1
			}
			return 0
		})
	}
	t.addActivity(out, method.String()+": the norm of each speaker's codes, over the largest", func(i, s int) float64 { return activity[i][s] })
	return nil
}

func (t *speakerTrials) runIdentify(ctx context.Context, out *outcome) error {
	l, err := t.library(ctx)
	if err != nil {
		return err
	}
	panel, err := speech.NewPanel(slices.Collect(slices.Chunk(l.atoms.Data, l.size*speech.Bands)))
	if err != nil {
		return err
	}
	var right [2][]bool // unaided, and told the count
	shares := make([]map[int]float64, len(t.test))
	for i, f := range t.test {
		shares[i] = map[int]float64{}
		envelopes := speech.Envelopes(f.sound())
		for told := range right {
			verdict, err := panel.Identify(ctx, envelopes, told*len(f.speakers), t.settings.Threads)
			if err != nil {
				return err
			}
			var named []int
			for _, s := range verdict.Speakers {
				if named = append(named, s.Index); told == 0 {
					shares[i][s.Index] = s.Share
				}
			}
			right[told] = append(right[told], f.is(named))
		}
	}
	t.addRows(out, identify, right[0], right[1], nil)
	t.addActivity(out, identify+": each named speaker's share of the speech", func(i, s int) float64 { return shares[i][s] })
	return nil
}

func (t *speakerTrials) addRows(out *outcome, method string, exact, strongest []bool, weights values) {
	percent := func(right []bool, speakers int) float64 {
		var hits, frames float64
		for i, f := range t.test {
			if speakers == 0 || len(f.speakers) == speakers {
				if frames++; right[i] {
					hits++
				}
			}
		}
		return 100 * hits / frames
	}
	for speakers, name := range []string{"all", "alone", "pairs"} {
		out.add(name, method, values{measureExact.key: percent(exact, speakers), measureStrongest.key: percent(strongest, speakers)}, weights)
		weights = nil
	}
}

func (t *speakerTrials) addActivity(out *outcome, caption string, activity func(frame, speaker int) float64) {
	h := report.HeatMap{Caption: caption, XLabel: "frames: each speaker alone, then each pair", Columns: len(t.test), Max: 1}
	for s, name := range t.names {
		band := report.Band{Label: name}
		for i := range t.test {
			band.Values = append(band.Values, float32(activity(i, s)))
		}
		h.Bands = append(h.Bands, band)
	}
	out.addHeatMap("Activity", h)
}
