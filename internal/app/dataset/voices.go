package dataset

import (
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"strings"

	"chilasso/internal/sparse/speech"
)

// Voice is what one speaker said, as one or more takes.
type Voice struct {
	Name  string
	Takes []*speech.Recording
}

// ReadVoices reads a folder with a WAV file, or a folder of them, for each speaker.
// Each file may hold up to limit samples.
func ReadVoices(folder string, limit int64) ([]Voice, error) {
	isWAV := func(name string) bool { return strings.EqualFold(filepath.Ext(name), ".wav") }
	paths, err := filesIn(folder, func(name string) bool { return isWAV(name) || isFolder(filepath.Join(folder, name)) })
	if err != nil {
		return nil, err
	}
	var voices []Voice
	for _, path := range paths {
		voice, files := Voice{Name: Stem(path)}, []string{path}
		if isFolder(path) {
			voice.Name = filepath.Base(path)
			if files, err = filesIn(path, isWAV); err != nil {
				return nil, err
			}
		}
		for _, file := range files {
			take, err := speech.ReadFile(file, limit)
			if err != nil {
				return nil, err
			}
			voice.Takes = append(voice.Takes, take)
		}
		if len(files) > 0 {
			voices = append(voices, voice)
		}
	}
	return voices, nil
}

// vowels are the first three resonances, in Hz, of a vocal tract of average length.
var vowels = [][3]float64{{280, 2250, 2900}, {420, 2000, 2600}, {700, 1650, 2450}, {720, 1100, 2450}, {520, 850, 2400}, {320, 850, 2250}}

// GenerateVoice returns the babble of made-up speaker number i, from 0 to 4.
// The speakers differ in pitch, in the length of the vocal tract and in brightness.
func GenerateVoice(i int, seconds float64, seed uint64) Voice {
	rng := rand.New(rand.NewPCG(seed, uint64(i)))
	pitch, tract, dullness := 95*math.Pow(1.23, float64(i)), 0.88+0.07*float64(i*3%5), 0.95-0.08*float64(i*2%5)
	samples := make([]float32, int(seconds*speech.Rate))
	for rest := samples; len(rest) > 0; {
		syllable := rest[:min(len(rest), int(speech.Rate*(0.15+0.2*rng.Float64())))]
		formants := vowels[rng.IntN(len(vowels))]
		for k := range formants {
			formants[k] *= tract * (1 + 0.04*rng.NormFloat64())
		}
		utter(syllable, pitch*(1+0.07*rng.NormFloat64()), dullness, formants, rng)
		rest = rest[min(len(rest), len(syllable)+int(0.08*speech.Rate*rng.ExpFloat64())):]
	}
	return Voice{
		Name:  fmt.Sprintf("voice%d", i+1),
		Takes: []*speech.Recording{{Samples: samples, Bandwidth: speech.Rate / 2}},
	}
}

// utter fills a syllable with breathy pulses of gliding pitch, sent through one resonator for each formant.
func utter(syllable []float32, pitch, dullness float64, formants [3]float64, rng *rand.Rand) {
	const damping = 0.96
	glide, loudness := 0.1*rng.NormFloat64(), 0.003*(0.5+rng.Float64())
	var phase, source float64
	var past [3][2]float64
	for n := range syllable {
		t := float64(n) / float64(len(syllable))
		source = dullness*source + 0.02*rng.NormFloat64()
		if phase += pitch * (1 + glide*(t-0.5)) / speech.Rate; phase >= 1 {
			phase--
			source++
		}
		v := source
		for k, f := range formants {
			v += 2*damping*math.Cos(2*math.Pi*f/speech.Rate)*past[k][0] - damping*damping*past[k][1]
			past[k] = [2]float64{v, past[k][0]}
		}
		syllable[n] = float32(loudness * v * math.Sin(math.Pi*t))
	}
}
