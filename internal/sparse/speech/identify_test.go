package speech_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"chilasso/dictlearn"
	"chilasso/internal/app/dataset"
	"chilasso/internal/sparse/speech"
)

func voice(i int, seconds float64, seed uint64) *speech.Recording {
	return dataset.GenerateVoice(i, seconds, seed).Takes[0]
}

func learnPanel(t testing.TB) *speech.Panel {
	var atoms [][]float32
	for i := range 4 {
		source, err := dictlearn.LearnSignals(t.Context(), "voice", speech.Envelopes(voice(i, 15, 1)), speech.Bands, dictlearn.Settings{Atoms: 32})
		if err != nil {
			t.Fatal(err)
		}
		atoms = append(atoms, source.Atoms)
	}
	panel, err := speech.NewPanel(atoms)
	if err != nil {
		t.Fatal(err)
	}
	return panel
}

// atOnce adds unseen speech of the speakers, each at the given root mean square.
func atOnce(level float64, speakers ...int) *speech.Recording {
	sum := &speech.Recording{Samples: make([]float32, 8*speech.Rate), Bandwidth: speech.Rate / 2}
	for _, i := range speakers {
		own, energy := voice(i, 8, 2).Samples, 0.0
		for _, v := range own {
			energy += float64(v * v)
		}
		for j, v := range own {
			sum.Samples[j] += v * float32(level/math.Sqrt(energy/float64(len(own))))
		}
	}
	return sum
}

func TestIdentify(t *testing.T) {
	panel := learnPanel(t)
	narrow := atOnce(0.1, 0, 3)
	narrow.Bandwidth = 3000
	inTurn := atOnce(1, 1)
	inTurn.Samples = slices.Concat(inTurn.Samples, make([]float32, 2*speech.Rate), atOnce(0.001, 2).Samples)
	for name, c := range map[string]struct {
		recording *speech.Recording
		count     int
		want      []int
	}{
		"alone":            {atOnce(0.1, 2), 0, []int{2}},
		"a pair":           {atOnce(0.1, 0, 1), 0, []int{0, 1}},
		"faint":            {atOnce(1e-9, 1, 3), 0, []int{1, 3}},
		"loud":             {atOnce(1e9, 1, 3), 0, []int{1, 3}},
		"narrow":           {narrow, 0, []int{0, 3}},
		"loud, then soft":  {inTurn, 0, []int{1, 2}},
		"three, told":      {atOnce(0.1, 0, 2, 3), 3, []int{0, 2, 3}},
		"silence":          {atOnce(0), 0, nil},
		"silence, told":    {atOnce(0), 2, nil},
		"under one window": {atOnce(1, 1).Cut(500, 800), 0, nil},
	} {
		verdict, err := panel.Identify(t.Context(), speech.Envelopes(c.recording), c.count, 0)
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		var got []int
		total := 0.0
		for _, s := range verdict.Speakers {
			got, total = append(got, s.Index), total+s.Share
		}
		if slices.Sort(got); !slices.Equal(got, c.want) || got != nil && math.Abs(total-1) > 1e-9 {
			t.Errorf("%s: got %+v, want %v", name, verdict, c.want)
		}
	}
}

func TestSteadySoundIsNoSpeech(t *testing.T) {
	random, rumble := rand.New(rand.NewPCG(1, 1)), 0.0
	for name, sample := range map[string]func(i float64) float64{
		"offset": func(float64) float64 { return 0.3 },
		"hiss":   func(float64) float64 { return random.NormFloat64() },
		"hum":    func(i float64) float64 { return math.Sin(i*2*math.Pi*50/speech.Rate) + 0.01*random.NormFloat64() },
		"rumble": func(float64) float64 { rumble = 0.99*rumble + random.NormFloat64(); return rumble },
	} {
		r := atOnce(0)
		for i := range r.Samples {
			r.Samples[i] = float32(sample(float64(i)))
		}
		if n := len(speech.Envelopes(r)) / speech.Bands; n > 0 {
			t.Errorf("%s: %d windows count as speech", name, n)
		}
	}
}

func TestSpansCoverTheRecording(t *testing.T) {
	r := atOnce(0) // 8 seconds
	for seconds, want := range map[float64][]speech.Span{
		3:    {{0, 24000}, {24000, 48000}, {48000, 64000}},
		3.5:  {{0, 28000}, {28000, 64000}},
		1e30: {{0, 64000}},
	} {
		if got := r.Spans(seconds); !slices.Equal(got, want) {
			t.Errorf("%v seconds: got %v, want %v", seconds, got, want)
		}
	}
}

func BenchmarkIdentifyEightSeconds(b *testing.B) {
	panel, r := learnPanel(b), atOnce(1, 0, 1)
	for b.Loop() {
		if _, err := panel.Identify(b.Context(), speech.Envelopes(r), 0, 1); err != nil {
			b.Fatal(err)
		}
	}
}
