// Package xmp corrects XMP packets. It edits their text, so that all else stays byte for byte.
package xmp

import (
	"fmt"
	"regexp"
)

// property matches any of some properties, as an attribute or as an element.
func property(names string) *regexp.Regexp {
	return regexp.MustCompile(fmt.Sprintf(`(?s)\s(?:%[1]s)\s*=\s*(?:"[^"]*"|'[^']*')|<(?:%[1]s)(?:\s[^>]*)?/>|<(?:%[1]s)(?:\s[^>]*)?>.*?</(?:%[1]s)\s*>`, names))
}

var (
	// copies are previews of the old pixels, and pointers to parts of the old file.
	copies = property(`x[am]p:Thumbnails|xmpNote:HasExtendedXMP|GImage:Data|GCamera:(?:MotionPhoto|MicroVideo)\w*|Container:Directory`)
	sizes  = property(`exif:Pixel[XY]Dimension|tiff:Image(?:Width|Length)`)

	orientation = regexp.MustCompile(`(tiff:Orientation(?:\s*=\s*["']|(?:\s[^>]*)?>)\s*)[2-8]`)
	padding     = regexp.MustCompile(`\s+(<\?xpacket end[^>]*>)[\s\x00]*$`)
)

// Fresh returns a packet without thumbnails and padding, or nil for an empty one.
func Fresh(packet []byte) []byte {
	if len(packet) == 0 {
		return nil
	}
	return padding.ReplaceAll(copies.ReplaceAll(packet, nil), []byte("\n$1"))
}

// Upright returns the packet of an image whose orientation has been applied.
func Upright(packet []byte) []byte {
	if packet == nil {
		return nil
	}
	return orientation.ReplaceAll(sizes.ReplaceAll(packet, nil), []byte("${1}1"))
}
