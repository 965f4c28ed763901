// Package patches cuts a plane of pixels into overlapping square patches and
// averages patches back into a plane.
//
// A patch of side s is a row of s*s values in reading order. NaN marks a
// missing pixel, so a patch carries its own mask.
package patches
