// Package gmrf estimates an overlay that is known only by its spectrum, as a stationary Gaussian random field
// over a picture whose gradients follow a Gaussian Markov random field.
package gmrf
