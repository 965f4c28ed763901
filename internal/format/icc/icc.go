// Package icc makes colour profiles for the meanings of colour that formats state in other ways.
package icc

import (
	"encoding/binary"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// A Space is a gray or RGB colour space.
type Space struct {
	Name           string
	Gamma          float64    // light is the sample to this power; 0 for the curve of sRGB
	Chromaticities [8]float64 // x and y of white, red, green and blue
}

// The spaces that files name.
var (
	SRGB     = Space{"sRGB", 0, [8]float64{0.3127, 0.3290, 0.64, 0.33, 0.30, 0.60, 0.15, 0.06}}
	AdobeRGB = Space{"Compatible with Adobe RGB (1998)", 563.0 / 256, [8]float64{0.3127, 0.3290, 0.64, 0.33, 0.21, 0.71, 0.15, 0.06}}
)

// Usual reports whether s is as good as sRGB, which is what no profile means.
func (s Space) Usual() bool {
	const usualGamma, gammaTolerance, tolerance = 2.2, 0.01, 0.002
	return (s.Gamma == 0 || math.Abs(s.Gamma-usualGamma) < gammaTolerance) &&
		slices.EqualFunc(s.Chromaticities[:], SRGB.Chromaticities[:], func(a, b float64) bool { return math.Abs(a-b) < tolerance })
}

// d50 is the white that profiles refer to.
var d50 = []float64{0.9642, 1, 0.8249}

// bradford takes XYZ to the responses of the cones, in which one white is scaled to another.
var bradford = mat.NewDense(3, 3, []float64{0.8951, 0.2664, -0.1614, -0.7502, 1.7135, 0.0367, 0.0389, -0.0685, 1.0296})

// Describes reports whether a profile can belong to an image with so many channels.
func Describes(profile []byte, channels int) bool {
	const at = 16 // where a profile names its colour space
	return len(profile) >= at+4 && string(profile[at:at+4]) == spaceName(channels)
}

func spaceName(channels int) string {
	if channels == 1 {
		return "GRAY"
	}
	return "RGB "
}

type tag struct {
	name string
	data []byte
}

// Profile returns a display profile of version 2 for 1 or 3 channels, or nil if the space is impossible.
func (s Space) Profile(channels int) []byte {
	if !(s.Gamma >= 0 && s.Gamma < math.MaxUint8) {
		return nil
	}
	const unusedScripts = 78 // the bytes of a description's empty Unicode and Macintosh forms
	tags := []tag{
		{"desc", slices.Concat(words("desc", 0, len(s.Name)+1), []byte(s.Name), make([]byte, 1+unusedScripts))},
		{"cprt", append(words("text", 0), "No copyright\x00"...)},
		{"wtpt", xyz(d50)},
	}
	if channels == 1 {
		return assemble(channels, append(tags, tag{"kTRC", s.curve()}))
	}
	primaries := s.primaries()
	if primaries == nil {
		return nil
	}
	for i, c := range []string{"r", "g", "b"} {
		tags = append(tags, tag{c + "XYZ", xyz(mat.Col(nil, i, primaries))}, tag{c + "TRC", s.curve()})
	}
	return assemble(channels, tags)
}

// primaries returns red, green and blue as columns of XYZ that sum to d50, or nil.
func (s Space) primaries() *mat.Dense {
	c, directions := s.Chromaticities, mat.NewDense(3, 3, nil)
	for i := range 3 {
		x, y := c[2+2*i], c[3+2*i]
		directions.SetCol(i, []float64{x, y, 1 - x - y})
	}
	white := mat.NewVecDense(3, []float64{c[0] / c[1], 1, (1 - c[0] - c[1]) / c[1]})
	var amounts, from, to mat.VecDense
	if !(c[1] > 0) || amounts.SolveVec(directions, white) != nil || !(mat.Min(&amounts) > 0) {
		return nil
	}
	from.MulVec(bradford, white)
	to.MulVec(bradford, mat.NewVecDense(3, d50))
	to.DivElemVec(&to, &from)
	var cones, adapted mat.Dense
	cones.Product(mat.NewDiagDense(3, to.RawVector().Data), bradford, directions, mat.NewDiagDense(3, amounts.RawVector().Data))
	if adapted.Solve(bradford, &cones) != nil || !(mat.Norm(&adapted, 1) < math.MaxInt16) {
		return nil
	}
	return &adapted
}

func (s Space) curve() []byte {
	if s.Gamma > 0 {
		return binary.BigEndian.AppendUint16(words("curv", 0, 1), uint16(math.Round(256*s.Gamma)))
	}
	const points = 256
	data := words("curv", 0, points)
	for i := range points {
		v := float64(i) / (points - 1)
		light := v / 12.92
		if v > 0.04045 {
			light = math.Pow((v+0.055)/1.055, 2.4)
		}
		data = binary.BigEndian.AppendUint16(data, uint16(math.Round(math.MaxUint16*light)))
	}
	return data
}

func xyz(v []float64) []byte {
	fixed := func(v float64) int { return int(math.Round(v * (1 << 16))) }
	return words("XYZ ", 0, fixed(v[0]), fixed(v[1]), fixed(v[2]))
}

// words returns a signature followed by 32-bit numbers.
func words(signature string, numbers ...int) []byte {
	data := []byte(signature)
	for _, n := range numbers {
		data = binary.BigEndian.AppendUint32(data, uint32(n))
	}
	return data
}

func assemble(channels int, tags []tag) []byte {
	const headerSize, entrySize = 128, 12
	header, table := make([]byte, headerSize), words("", len(tags))
	var values []byte
	for _, t := range tags {
		table = append(table, words(t.name, headerSize+4+entrySize*len(tags)+len(values), len(t.data))...)
		values = slices.Concat(values, t.data, make([]byte, -len(t.data)&3))
	}
	const version, date = "\x02\x10\x00\x00", "\x07\xd0\x00\x01\x00\x01\x00\x00\x00\x00\x00\x00" // fixed, so that outputs repeat
	copy(header, words("", headerSize+len(table)+len(values)))
	copy(header[8:], version+"mntr"+spaceName(channels)+"XYZ "+date+"acsp")
	copy(header[68:], xyz(d50)[8:])
	return slices.Concat(header, table, values)
}
