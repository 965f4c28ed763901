// Package experiment runs the experiments of the C-HiLasso paper.
//
// An [Experiment] is a list of jobs, each a function of the data and the seed
// alone. [Experiment.Run] keeps what each job finds in a file of its own, so
// that a run can be resumed, or shared among machines, and give the same
// [Results]. Weights are always chosen on validation data (tune.go).
package experiment
