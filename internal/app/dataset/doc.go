// Package dataset reads the data sets of the experiments, and generates stand-ins for them.
package dataset
