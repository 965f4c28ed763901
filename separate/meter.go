package separate

// meter turns the progress of successive steps into one share done.
type meter struct {
	report     func(float64) // may be nil
	from, size float64       // the stretch of the whole that the present step has
}

// step begins a step that takes the given share of the work that is left.
func (m *meter) step(share float64) {
	m.from += m.size
	m.size = share * (1 - m.from)
}

func (m *meter) within(done float64) {
	if m.report != nil {
		m.report(m.from + done*m.size)
	}
}
