package speech

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/dsp/window"
)

const (
	// Bands is the length of an envelope, and so of a speaker's atoms.
	Bands = 60

	// windowLength is 64 ms: long enough to resolve the low harmonics, and so the
	// pitch, but short enough for a sound to stay the same.
	windowLength = 512
	// hop is 16 ms. Shorter adds windows that say little new.
	hop = 128
	// The bands lie between these frequencies, in Hz, about evenly below bendHz and logarithmically above.
	lowestBand, bendHz, highestBand = 40, 400, 3700

	// A window is kept if its power is at least aboveFloor times that of the
	// background, and at least belowPeak times that of loud speech. Stricter
	// loses soft sounds; laxer lets in windows that describe the room.
	aboveFloor, belowPeak = 3, 1e-3
	// Those two levels are measured anew every levelSeconds. Longer drops a soft
	// speaker who follows a loud one; shorter may find no pause to measure.
	levelSeconds = 5
	// The shares of the windows that are quieter than the background and than loud speech.
	floorQuantile, peakQuantile = 0.03, 0.9
)

// WindowsPerSecond is the most rows that a second of speech gives.
const WindowsPerSecond = float64(Rate) / hop

// band is a triangle of weights on the spectrum.
type band struct {
	first   int
	weights []float64
	top     float64 // in Hz
}

var bands = func() (bands [Bands]band) {
	const binHz = float64(Rate) / windowLength
	warp := func(hz float64) float64 { return math.Log1p(hz / bendHz) }
	step := (warp(highestBand) - warp(lowestBand)) / (Bands + 1)
	for i := range bands {
		middle := warp(lowestBand) + float64(i+1)*step
		b := band{first: int(bendHz*math.Expm1(middle-step)/binHz) + 1, top: bendHz * math.Expm1(middle+step)}
		for bin := b.first; float64(bin)*binHz < b.top; bin++ {
			b.weights = append(b.weights, 1-math.Abs(warp(float64(bin)*binHz)-middle)/step)
		}
		bands[i] = b
	}
	return bands
}()

// Envelopes returns a row of [Bands] values for each window of r that holds
// speech: the fourth root of the power in each band, scaled to norm one, so that
// loudness does not count. Bands that the recording is too narrow for are NaN.
// Silence and steady noise give no rows.
func Envelopes(r *Recording) []float32 {
	var kept []float32
	for _, span := range r.Spans(levelSeconds) {
		rows, power := spectra(r.Cut(span.Lo, span.Hi))
		least := leastSpeechPower(power)
		for i, p := range power {
			if p > least {
				kept = append(kept, rows[i*Bands:(i+1)*Bands]...)
			}
		}
	}
	return kept
}

// spectra returns the envelope of every window, and a measure of its power.
// That is taken after the root, or a rumble in a few bands would sway it like speech.
func spectra(r *Recording) (rows []float32, power []float64) {
	const usableShare = 0.93 // of the bandwidth: recorders and resamplers dull the rest
	fft, taper := fourier.NewFFT(windowLength), window.NewValues(window.Hann, windowLength)
	samples, spectrum := make([]float64, windowLength), make([]complex128, windowLength/2+1)
	for start := 0; start+windowLength <= len(r.Samples); start += hop {
		mean := 0.0
		for _, v := range r.Samples[start : start+windowLength] {
			mean += float64(v) / windowLength
		}
		for i := range samples {
			samples[i] = (float64(r.Samples[start+i]) - mean) * taper[i]
		}
		fft.Coefficients(spectrum, samples)

		var squares [Bands]float64
		total := 0.0
		for i, b := range bands {
			if b.top > usableShare*r.Bandwidth {
				squares[i] = math.NaN()
				continue
			}
			for j, weight := range b.weights {
				c := spectrum[b.first+j]
				squares[i] += weight * (real(c)*real(c) + imag(c)*imag(c))
			}
			squares[i] = math.Sqrt(squares[i])
			total += squares[i]
		}
		for _, square := range squares {
			rows = append(rows, float32(math.Sqrt(square/total)))
		}
		power = append(power, total*total)
	}
	return rows, power
}

// leastSpeechPower returns the power that a window must exceed to count as speech.
func leastSpeechPower(power []float64) float64 {
	sorted := slices.Sorted(slices.Values(power))
	quantileAbove := func(level, share float64) float64 {
		first, _ := slices.BinarySearch(sorted, math.Nextafter(level, math.Inf(1)))
		if first == len(sorted) {
			return level
		}
		return sorted[first+int(share*float64(len(sorted)-first))]
	}
	floor := aboveFloor * quantileAbove(0, floorQuantile) // stretches of digital silence are no background
	return max(floor, belowPeak*quantileAbove(floor, peakQuantile))
}
