// Package xmp corrects XMP packets. It edits their text, so that all else stays byte for byte.
package xmp

import (
	"fmt"
	"regexp"

	"chilasso/internal/format/preview"
	"chilasso/internal/format/raster"
)

// property matches any of some properties, as an attribute or as an element.
func property(names string) *regexp.Regexp {
	return regexp.MustCompile(fmt.Sprintf(`(?s)\s(?:%[1]s)\s*=\s*(?:"[^"]*"|'[^']*')|<(?:%[1]s)(?:\s[^>]*)?/>|<(?:%[1]s)(?:\s[^>]*)?>.*?</(?:%[1]s)\s*>`, names))
}

var (
	// copies are previews of the old pixels, and pointers to parts of the old file.
	copies = property(`x[am]p:Thumbnails|xmpNote:HasExtendedXMP|GImage:Data|GDepth:(?:Data|Confidence)|GCamera:(?:MotionPhoto|MicroVideo)\w*|Container:Directory`)
	sizes  = property(`exif:Pixel[XY]Dimension|tiff:Image(?:Width|Length)`)

	turned  = regexp.MustCompile(`(tiff:Orientation(?:\s*=\s*["']|(?:\s[^>]*)?>)\s*)[2-8]`)
	padding = regexp.MustCompile(`\s+(<\?xpacket end[^>]*>)[\s\x00]*$`)
)

// WithoutPictures returns a packet less the pictures in it, under any name.
func WithoutPictures(packet []byte) []byte {
	return preview.WithoutSpelled(copies.ReplaceAll(packet, nil))
}

// Fresh returns a packet without thumbnails and padding, or nil for an empty one.
func Fresh(packet []byte) []byte {
	if len(packet) == 0 {
		return nil
	}
	return padding.ReplaceAll(WithoutPictures(packet), []byte("\n$1"))
}

// Upright makes the packet of m true of an image to which an EXIF orientation of 2 to 8 has been applied.
func Upright(m *raster.Metadata, orientation int) {
	if m.XMP == nil {
		return
	}
	if outlines.Match(m.XMP) {
		m.XMP = outlines.ReplaceAll(m.XMP, nil)
		m.Lose("IPTC's image regions")
	}
	m.XMP = turned.ReplaceAll(sizes.ReplaceAll(turnRegions(m.XMP, orientation), nil), []byte("${1}1"))
}
