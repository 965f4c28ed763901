// Package frame holds a window of a scan as luma and chroma planes in units of its range, and measures how plain it is from place to place.
package frame
