package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"chilasso/dictlearn"
	"chilasso/internal/sparse/speech"
)

const (
	// Seconds of speech, without the pauses, that a speaker needs at the least, and to be named reliably.
	leastSpeech, enoughSpeech = 1, 10
	// shortestSpan is the least --window, in seconds: about a word.
	shortestSpan = 0.5
)

// isWAVName reports whether a file in a folder should be taken for sound.
func isWAVName(name string) bool {
	return strings.EqualFold(filepath.Ext(name), ".wav") && !strings.HasPrefix(name, ".")
}

// isWAV reports whether a file holds sound. One that is only named so counts too,
// so that the WAV reader gets to say what is wrong with it.
func isWAV(path string) bool {
	if isWAVName(filepath.Base(path)) {
		return true
	}
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false // looking into a pipe would use it up
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close() //nolint:errcheck // only read
	start := make([]byte, 12)
	_, err = io.ReadFull(file, start)
	return err == nil && speech.IsWAV(start)
}

// readSpeaker reads a source's recordings, and returns what learns the speaker from them.
func (a *app) readSpeaker(ctx context.Context, s sourceFiles) (learner, error) {
	var envelopes []float32
	for _, path := range s.files {
		r, err := speech.ReadFile(path, a.maxPixels)
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
		if r.Bandwidth < speech.Rate/2 {
			return nil, fmt.Errorf("%s has %.0f samples a second; to learn from it, it needs at least %d", path, 2*r.Bandwidth, speech.Rate)
		}
		envelopes = append(envelopes, speech.Envelopes(r)...)
	}
	switch seconds := float64(len(envelopes)/speech.Bands) / speech.WindowsPerSecond; {
	case seconds < leastSpeech:
		return nil, fmt.Errorf("%s holds %.1f seconds of speech, too little to learn from; give %d or more", s.path, seconds, enoughSpeech)
	case seconds < enoughSpeech:
		a.warnf("%s holds only %.1f seconds of speech; with %d or more, %s is named more reliably", s.path, seconds, enoughSpeech, s.name)
	}
	return func(settings dictlearn.Settings) (*dictlearn.Source, error) {
		settings.Atoms = cmp.Or(settings.Atoms, speech.Atoms)
		return dictlearn.LearnSignals(ctx, s.name, envelopes, speech.Bands, settings)
	}, nil
}

// speakerFlags are those of identify that concern sound alone.
type speakerFlags struct {
	window amount
	given  func(flag string) bool
}

func (f *speakerFlags) add(cmd *cobra.Command) {
	cmd.Flags().Var(&f.window, "window", "for sound, also tell who talks in each stretch of so many `SECONDS`")
	cmd.MarkFlagsMutuallyExclusive("window", "together")
	f.given = cmd.Flags().Changed
}

func (f *speakerFlags) check() error {
	for _, flag := range []string{"sources", "method", "quality", "lambda1", "lambda2", "noise", "mask", "nodata", "dilate"} {
		if f.given(flag) {
			return usagef("--%s is for images, but the model holds speakers", flag)
		}
	}
	if f.window.or(shortestSpan) < shortestSpan {
		return usagef("--window must be at least %v seconds; 5 to 15 are usual", shortestSpan)
	}
	return nil
}

// talkRecord is the JSON line of identify for a recording.
type talkRecord struct {
	Input   string  `json:"input"`
	Seconds float64 `json:"seconds"`
	talkers
	Timeline []spanRecord `json:"timeline,omitempty"`
}

type spanRecord struct {
	Start float64 `json:"start"`
	End   float64 `json:"end"`
	talkers
}

type talkers struct {
	Sources   []talker `json:"sources"`
	CloseCall bool     `json:"close_call"`
	Doubtful  string   `json:"doubtful,omitempty"` // who was only just named, or only just left out
}

type talker struct {
	Name  string  `json:"name"`
	Share float64 `json:"share"`
}

// listener names speakers as the flags ask.
type listener struct {
	*app
	*identifyOptions
	voices *dictlearn.Model
	panel  *speech.Panel
}

// identifySpeakers is identify with a model of speakers.
func (a *app) identifySpeakers(ctx context.Context, b workList, model *dictlearn.Model, o *identifyOptions) error {
	if err := o.speakers.check(); err != nil {
		return err
	}
	if o.model.count > len(model.Sources) {
		return fmt.Errorf("--count is %d, but %s holds only %s", o.model.count, o.model.path, count(len(model.Sources), "speaker"))
	}
	var atoms [][]float32
	for _, source := range model.Sources {
		if source.Length != speech.Bands {
			return fmt.Errorf("%s was not learned from WAV files by this program; learn it again", o.model.path)
		}
		atoms = append(atoms, source.Atoms)
	}
	panel, err := speech.NewPanel(atoms)
	if err != nil {
		return about(o.model.path, err)
	}
	l := listener{a, o, model, panel}
	if o.together {
		return l.hearTogether(ctx, b)
	}
	return a.eachInput(ctx, b, func(input string, progress func(float64)) error { return l.hear(ctx, input, progress) })
}

func (l listener) read(input string) (*speech.Recording, error) {
	if err := checkKind(input, l.voices); err != nil {
		return nil, err
	}
	return speech.ReadFile(input, l.maxPixels)
}

func (l listener) name(ctx context.Context, envelopes []float32, count int) (talkers, error) {
	verdict, err := l.panel.Identify(ctx, envelopes, count, l.threads)
	if err != nil {
		return talkers{}, err
	}
	t := talkers{Sources: []talker{}}
	for _, s := range verdict.Speakers {
		t.Sources = append(t.Sources, talker{l.voices.Sources[s.Index].Name, rounded(s.Share)})
	}
	if verdict.Doubtful >= 0 {
		t.CloseCall, t.Doubtful = true, l.voices.Sources[verdict.Doubtful].Name
	}
	return t, nil
}

// hear names the speakers of one recording, and with --window those of each span of it.
func (l listener) hear(ctx context.Context, input string, progress func(float64)) error {
	r, err := l.read(input)
	if err != nil {
		return err
	}
	record := talkRecord{Input: input, Seconds: r.Seconds()}
	if record.talkers, err = l.name(ctx, speech.Envelopes(r), l.model.count); err != nil {
		return about(input, err)
	}
	if window := l.speakers.window.value; window != nil {
		for _, span := range r.Spans(*window) {
			t, err := l.name(ctx, speech.Envelopes(r.Cut(span.Lo, span.Hi)), l.model.count)
			if err != nil {
				return about(input, err)
			}
			record.Timeline = append(record.Timeline, spanRecord{float64(span.Lo) / speech.Rate, float64(span.Hi) / speech.Rate, t})
			progress(float64(span.Hi) / float64(len(r.Samples)+1))
		}
	}
	l.warnOfCloseCall(input, record.talkers)
	return l.emit(record, record.text())
}

// hearTogether names the speakers of all the recordings that can be read.
func (l listener) hearTogether(ctx context.Context, b workList) error {
	var envelopes []float32
	seconds, failures := map[string]float64{}, map[string]error{}
	for _, input := range b.inputs {
		r, err := l.read(input)
		if failures[input] = err; err == nil && ctx.Err() == nil {
			envelopes, seconds[input] = append(envelopes, speech.Envelopes(r)...), r.Seconds()
		}
	}
	t, err := l.name(ctx, envelopes, l.model.count)
	if err != nil {
		return err
	}
	l.warnOfCloseCall("the collection", t)
	return l.eachInput(ctx, b, func(input string, _ func(float64)) error {
		if err := failures[input]; err != nil {
			return err
		}
		record := talkRecord{Input: input, Seconds: seconds[input], talkers: t}
		return l.emit(record, record.text())
	})
}

func (l listener) warnOfCloseCall(what string, t talkers) {
	if t.CloseCall {
		l.warnf("%s: it is a close call whether %s is talking; if you know how many are, give --count", what, t.Doubtful)
	}
}

func (r talkRecord) text() string {
	text := r.Input + ": " + r.talkers.text()
	for _, span := range r.Timeline {
		text += fmt.Sprintf("\n  %s - %s  %s", clock(span.Start), clock(span.End), span.text())
	}
	return text
}

func (t talkers) text() string {
	if len(t.Sources) == 0 {
		return "nobody is talking"
	}
	var names []string
	for _, s := range t.Sources {
		names = append(names, fmt.Sprintf("%s (%.0f%%)", s.Name, 100*s.Share))
	}
	if len(names) == 1 {
		names[0] = t.Sources[0].Name
	}
	text := count(len(names), "speaker") + ", " + list(names, "and")
	if t.CloseCall {
		text += "; a close call for " + t.Doubtful
	}
	return text
}

// clock spells a time as minutes and seconds.
func clock(seconds float64) string {
	tenths := int(10*seconds + 0.5)
	return fmt.Sprintf("%d:%04.1f", tenths/600, float64(tenths%600)/10)
}
