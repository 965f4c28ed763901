package speech

// Rate is the number of samples a second at which all sound is analysed. Every
// source, the telephone included, has the band below half of it.
const Rate = 8000

// Recording is one channel of sound at [Rate].
type Recording struct {
	Samples   []float32
	Bandwidth float64 // in Hz; below Rate/2 when the file's own rate was lower
}

// Seconds returns the recording's length.
func (r *Recording) Seconds() float64 { return float64(len(r.Samples)) / Rate }

// Cut returns the samples from lo up to hi as a recording that shares their memory.
func (r *Recording) Cut(lo, hi int) *Recording {
	return &Recording{Samples: r.Samples[lo:hi], Bandwidth: r.Bandwidth}
}

// Span is the samples from Lo up to Hi.
type Span struct{ Lo, Hi int }

// Spans cuts the recording into spans of so many seconds. A rest of less than
// half of that joins the last one. There is always at least one.
func (r *Recording) Spans(seconds float64) []Span {
	length := max(1, int(min(seconds*Rate, float64(len(r.Samples)))))
	spans := make([]Span, max(1, (len(r.Samples)+length/2)/length))
	for i := range spans {
		spans[i] = Span{i * length, (i + 1) * length}
	}
	spans[len(spans)-1].Hi = len(r.Samples)
	return spans
}

// mixDown averages the channels into the first. A channel that is wired the
// other way round is turned over, or it would cancel the rest.
func mixDown(channels [][]float32) []float32 {
	sum := channels[0]
	for _, channel := range channels[1:] {
		agreement := 0.0
		for i, v := range channel {
			agreement += float64(v) * float64(sum[i])
		}
		sign := float32(1)
		if agreement < 0 {
			sign = -1
		}
		for i, v := range channel {
			sum[i] += sign * v
		}
	}
	for i := range sum {
		sum[i] /= float32(len(channels))
	}
	return sum
}
