package overlay

// floor returns the energy of the detail in the plainest parts of a sheet that are not blank.
func (s *sheet) floor() float32 {
	return quantile(smooth(s.detail(1), 1.2).Pix, 0.05)
}

// grainy reports whether a sheet has grain.
func (s *sheet) grainy() bool {
	d := smooth(s.detail(1), 1.2)
	debug("  floor", sqrt(quantile(d.Pix, 0.01)), sqrt(quantile(d.Pix, 0.05)), sqrt(quantile(d.Pix, 0.25)), sqrt(quantile(d.Pix, 0.5)))
	return sqrt(s.floor()) > 0.025
}
