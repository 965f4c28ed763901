// Package imgio holds the image type, reads and writes image files, and marks missing pixels.
//
// Pixels are planar float32, and NaN marks a missing one. Integer samples map
// to 0..1 and floats are taken as they are. Signed integers of over 16 bits map
// to -1..1, so that the small numbers they mostly hold keep their precision.
//
// An [Image] remembers how it was stored: format, depth, resolution, colour
// profile, georeferencing and descriptions. [Image.Like] and [Image.Clone] pass
// that on, and [Write] keeps what the new file can hold and is still true. A
// pixel that was not changed is written back bit for bit, even one of more bits
// than float32 has.
//
// [Read] returns the first image of a file. [Open] returns all its pages and
// bands as a [Stack], whose results a [Writer] puts together in the same shape.
//
// The format of an input is found from its content, that of an output from its
// name. Nothing is printed: what a user should know, such as clipped values or
// pages left unread, is returned as warnings, which name the file as errors do.
package imgio
