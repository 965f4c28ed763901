// Package samples generates the images that the demo, the experiments and the
// tests work on: textures, dead-leaves pictures, a landscape and scratches.
//
// Every generator is a function of its size and seed alone. Values lie in 0..1.
// Two seeds of one texture are two pieces of the same material, so one can
// train a model that is then tried on the other.
package samples
