// Package progress adds up the progress of successive steps.
package progress

// Meter turns the progress of successive steps into one share done.
type Meter struct {
	Report     func(float64) // may be nil
	from, size float64       // the stretch of the whole that the present step has
}

// Step begins a step that takes the given share of the work that is left.
func (m *Meter) Step(share float64) {
	m.from += m.size
	m.size = share * (1 - m.from)
}

// Within reports the share of the present step that is done.
func (m *Meter) Within(done float64) {
	if m.Report != nil {
		m.Report(m.from + done*m.size)
	}
}
