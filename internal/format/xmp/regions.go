package xmp

import (
	"bytes"
	"regexp"
	"strconv"
)

var (
	// regions are the faces and other areas of the Metadata Working Group, which measures them in the stored pixels.
	regions = property(`mwg-rs:Regions`)
	axis    = regexp.MustCompile(`\b(stArea|stDim):([xywh])\b`)
	centre  = regexp.MustCompile(`(stArea:([xy])(?:\s*=\s*["']|>)\s*)([-+.\deE]+)`)

	// outlines are IPTC's regions, in shapes and units of many kinds.
	outlines = property(`Iptc4xmpExt:ImageRegion`)
)

// turnRegions moves the regions of a packet with an image that an EXIF orientation of 2 to 8 makes upright.
func turnRegions(packet []byte, orientation int) []byte {
	mirrored := [...]string{2: "x", "xy", "y", "", "x", "xy", "y"}[orientation] // after the axes are swapped
	return regions.ReplaceAllFunc(packet, func(text []byte) []byte {
		if orientation >= 5 {
			text = axis.ReplaceAllFunc(text, func(name []byte) []byte {
				last := len(name) - 1
				return append(name[:last:last], map[byte]byte{'x': 'y', 'y': 'x', 'w': 'h', 'h': 'w'}[name[last]])
			})
		}
		return centre.ReplaceAllFunc(text, func(whole []byte) []byte {
			parts := centre.FindSubmatch(whole)
			v, err := strconv.ParseFloat(string(parts[3]), 64)
			if err != nil || !bytes.Contains([]byte(mirrored), parts[2]) {
				return whole
			}
			return strconv.AppendFloat(bytes.Clone(parts[1]), 1-v, 'f', -1, 32)
		})
	})
}
