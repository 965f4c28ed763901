// Package speech names the speakers in a recording.
//
// A recording is read at a fixed rate ([ReadWAV]) and cut into short windows,
// each described by its spectral envelope ([Envelopes]). A speaker is a set of
// atoms learned from such envelopes. [Panel.Identify] codes all windows together
// with C-HiLasso to shortlist speakers, and keeps those who explain some of the
// windows clearly better than the others do.
package speech
