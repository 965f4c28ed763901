package speech

import (
	"math"

	"chilasso/internal/sys/kernel"
)

const (
	// filterReach is half the filter's length, in periods of the lower of the two
	// rates. Longer narrows the band around Rate/2 that is dulled or aliased,
	// which must stay above highestBand.
	filterReach = 40
	// filterPhases is how finely an output's time between two inputs is told apart.
	// More costs memory, and lowers the error, which is now below -55 dB.
	filterPhases = 1024
)

// resampler converts channels to [Rate] with a windowed-sinc low-pass filter, as their samples arrive.
type resampler struct {
	rate    int64
	reach   int                     // input samples on each side of an output
	filters [filterPhases][]float32 // made when first needed
	pending [][]float32             // inputs of each channel, after reach zeros, less those dropped
	dropped int64
	out     [][]float32
}

func newResampler(rate, channels int) *resampler {
	r := &resampler{rate: int64(rate), pending: make([][]float32, channels), out: make([][]float32, channels)}
	if rate != Rate {
		r.reach = filterReach * max(rate, Rate) / Rate
	}
	r.pad()
	return r
}

func (r *resampler) push(channel int, sample float32) {
	r.pending[channel] = append(r.pending[channel], sample)
}

func (r *resampler) pad() {
	for c := range r.pending {
		r.pending[c] = append(r.pending[c], make([]float32, r.reach)...)
	}
}

// drain makes every output whose inputs have all arrived, and drops the inputs that no later one needs.
func (r *resampler) drain() {
	for {
		time := int64(len(r.out[0])) * r.rate // in units of 1/Rate input samples
		first := int(time/Rate - r.dropped)
		if first+2*r.reach >= len(r.pending[0]) {
			first = min(first, len(r.pending[0]))
			for c, in := range r.pending {
				r.pending[c] = append(in[:0], in[first:]...)
			}
			r.dropped += int64(first)
			return
		}
		filter := r.filter(int(time % Rate * filterPhases / Rate))
		for c, in := range r.pending {
			r.out[c] = append(r.out[c], kernel.Dot(filter, in[first:first+len(filter)]))
		}
	}
}

func (r *resampler) finish() [][]float32 {
	r.pad()
	r.drain()
	return r.out
}

// filter returns the taps for an output that lies phase/filterPhases of a sample after the middle one.
func (r *resampler) filter(phase int) []float32 {
	if r.filters[phase] != nil {
		return r.filters[phase]
	}
	taps := make([]float32, 2*r.reach+1)
	cutoff := min(1, Rate/float64(r.rate))
	for i := range taps {
		offset := float64(i-r.reach) - float64(phase)/filterPhases
		sinc := cutoff
		if offset != 0 {
			sinc = math.Sin(math.Pi*cutoff*offset) / (math.Pi * offset)
		}
		angle := math.Pi * offset / float64(r.reach+1)
		taps[i] = float32(sinc * (0.42 + 0.5*math.Cos(angle) + 0.08*math.Cos(2*angle))) // Blackman's window
	}
	r.filters[phase] = taps
	return taps
}
