package hilasso

import "math"

// suggestedShare of a typical correlation goes to each penalty. More gives
// sparser codes and a looser fit.
const suggestedShare = 0.2

// SuggestLambdas returns a starting point for the weights of a method, zero for
// one that it lacks. They follow the size of the signals and of the atoms, so
// that rescaling either only rescales the codes; they know nothing of the noise.
func SuggestLambdas(d *Dictionary, signals []float32, method Method) (lambda1, lambda2 float64) {
	var square, known float64
	for _, v := range signals {
		if v := float64(v); !math.IsNaN(v) && !math.IsInf(v, 0) {
			square, known = square+v*v, known+1
		}
	}
	if square == 0 {
		square, known = 1, 1 // any weight gives zero codes
	}
	// A signal correlates about this much with an atom that points anywhere.
	weight := suggestedShare * math.Sqrt(square/known*d.energy/float64(d.Atoms()))
	if method.UsesLambda1() {
		lambda1 = weight
	}
	if method.UsesLambda2() {
		entries := float64(d.Atoms()) / float64(len(d.groups))
		if method.Collaborative() {
			entries *= float64(max(1, len(signals)/d.Length()))
		}
		lambda2 = weight * math.Sqrt(entries)
		if method.UsesLambda1() {
			lambda2 /= 8 // the soft threshold has taken most of a group's norm already
		}
	}
	return lambda1, lambda2
}
