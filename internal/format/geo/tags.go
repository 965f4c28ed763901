package geo

import (
	"encoding/binary"
	"math"
	"slices"

	"chilasso/internal/format/ifd"
	"chilasso/internal/format/raster"
)

const (
	tagPixelScale = 33550
	tagTiePoints  = 33922
	tagMatrix     = 34264
	tagKeys       = 34735
	tagCamera     = 50844
)

// Placed reports whether tags say where the image lies.
func Placed(tags []raster.Tag) bool {
	return raster.FindTag(tags, tagTiePoints).Data != nil || raster.FindTag(tags, tagMatrix).Data != nil
}

// Place returns tags with a transformation instead of any that they had.
func Place(tags []raster.Tag, t []float64) []raster.Tag {
	half := middle(tags)
	x, y := t[4]-half*(t[0]+t[2]), t[5]-half*(t[1]+t[3])
	tags = raster.WithoutTags(tags, tagPixelScale, tagTiePoints, tagMatrix)
	if t[1] == 0 && t[2] == 0 && t[0] > 0 && t[3] < 0 {
		return append(tags, newDoubles(tagPixelScale, t[0], -t[3], 0), newDoubles(tagTiePoints, 0, 0, 0, x, y, 0))
	}
	return append(tags, newDoubles(tagMatrix, t[0], t[2], 0, x, t[1], t[3], 0, y, 0, 0, 0, 0, 0, 0, 0, 1))
}

// transformation returns nil if tags have none, or only control points.
func transformation(tags []raster.Tag) []float64 {
	scale, tie, matrix := doubles(tags, tagPixelScale), doubles(tags, tagTiePoints), doubles(tags, tagMatrix)
	var t []float64
	switch {
	case len(scale) >= 2 && len(tie) >= 6:
		t = []float64{scale[0], 0, 0, -scale[1], tie[3] - tie[0]*scale[0], tie[4] + tie[1]*scale[1]}
	case len(matrix) == 16:
		t = []float64{matrix[0], matrix[4], matrix[1], matrix[5], matrix[3], matrix[7]}
	default:
		return nil
	}
	half := middle(tags)
	t[4], t[5] = t[4]+half*(t[0]+t[2]), t[5]+half*(t[1]+t[3])
	return t
}

// middle returns the coordinate of the middle of the first pixel, which is 0 if the keys call pixels points.
func middle(tags []raster.Tag) float64 {
	const pixelIsPoint = "\x01\x04\x00\x00\x01\x00\x02\x00" // key 1025 with the one value 2
	for key := range slices.Chunk(raster.FindTag(tags, tagKeys).Data, len(pixelIsPoint)) {
		if string(key) == pixelIsPoint {
			return 0
		}
	}
	return 0.5
}

// Upright fits the georeferencing of an image of a stored size to an orientation of 2 to 8 being applied.
func Upright(m *raster.Metadata, orientation, width, height int) {
	if m.World != nil {
		m.World = uprightWorld(m.World, orientation, width, height)
	}
	if t := transformation(m.Geo); t != nil {
		m.Geo = Place(m.Geo, uprightWorld(t, orientation, width, height))
	} else if Placed(m.Geo) {
		m.Geo = raster.WithoutTags(m.Geo, tagTiePoints, tagMatrix)
		m.Lose("the control points, which do not fit the upright image")
	}
	if raster.FindTag(m.Geo, tagCamera).Data != nil {
		m.Geo = raster.WithoutTags(m.Geo, tagCamera)
		m.Lose("the camera model (RPC), which does not fit the upright image")
	}
}

func newDoubles(id uint16, values ...float64) raster.Tag {
	var bits []uint64
	for _, v := range values {
		bits = append(bits, math.Float64bits(v))
	}
	return ifd.NewTag(id, ifd.Double, bits...)
}

func doubles(tags []raster.Tag, id uint16) (values []float64) {
	if t := raster.FindTag(tags, id); t.Type == ifd.Double {
		for v := range slices.Chunk(t.Data, 8) {
			values = append(values, math.Float64frombits(binary.LittleEndian.Uint64(v)))
		}
	}
	return values
}
