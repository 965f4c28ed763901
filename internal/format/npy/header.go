package npy

import (
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"

	"chilasso/internal/format/raster"
)

// Magic starts every .npy file.
const Magic = "\x93NUMPY"

// maxHeader is far more than the header of any numeric array needs.
const maxHeader = 1 << 16

type header struct {
	shape   []int
	count   int // of elements
	sample  raster.Sample
	order   raster.Order
	fortran bool
}

var (
	descrField = regexp.MustCompile(`['"]descr['"]\s*:\s*(?:['"]([<>|=]?)([^'"])([^'"]*)['"]|\[)`)
	orderField = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	shapeField = regexp.MustCompile(`['"]shape['"]\s*:\s*\(([^)]*)\)`)
)

// readHeader leaves r at the first element.
func readHeader(r io.Reader) (*header, error) {
	var start [len(Magic) + 2]byte
	n, err := io.ReadFull(r, start[:])
	if n == 0 || !strings.HasPrefix(Magic, string(start[:min(n, len(Magic))])) {
		return nil, raster.Malformed("it is not a NumPy array; write one with numpy.save")
	} else if err != nil {
		return nil, raster.Damaged(err)
	}
	var length [4]byte
	switch version := start[len(Magic)]; version {
	case 1:
		_, err = io.ReadFull(r, length[:2])
	case 2, 3:
		_, err = io.ReadFull(r, length[:])
	default:
		return nil, fmt.Errorf("version %d of the .npy format is %w", version, raster.ErrUnsupported)
	}
	if err != nil {
		return nil, raster.Damaged(err)
	}
	size := binary.LittleEndian.Uint32(length[:])
	if size > maxHeader {
		return nil, raster.Malformed("the array's header claims %d bytes", size)
	}
	text := make([]byte, size)
	if _, err := io.ReadFull(r, text); err != nil {
		return nil, raster.Damaged(err)
	}
	return parseHeader(string(text))
}

func parseHeader(text string) (*header, error) {
	descr := descrField.FindStringSubmatch(text)
	order := orderField.FindStringSubmatch(text)
	shape := shapeField.FindStringSubmatch(text)
	if descr == nil || order == nil || shape == nil {
		return nil, raster.Malformed("the array's header lacks its type, order or shape")
	}
	sample, err := parseType(descr[2], descr[3])
	if err != nil {
		return nil, err
	}
	h := &header{sample: sample, order: descr[1] == ">", fortran: order[1] == "True", count: 1}
	bound := 1 // the product of the sides that are not 0
	for _, field := range strings.Fields(strings.ReplaceAll(shape[1], ",", " ")) {
		side, err := strconv.Atoi(strings.TrimSuffix(field, "L")) // Python 2 marks long integers
		if err != nil || side < 0 || side > math.MaxInt/64/bound {
			return nil, raster.Malformed("the array's shape has a side of %.30q", field)
		}
		h.shape = append(h.shape, side)
		h.count *= side
		bound *= max(side, 1)
	}
	return h, nil
}

func parseType(kind, size string) (raster.Sample, error) {
	bits := map[string]int{"1": 8, "2": 16, "4": 32, "8": 64}[size]
	switch {
	case kind == "b" && bits == 8:
		return raster.Sample{Bits: 8, Max: 1}, nil
	case kind == "u" && bits > 0:
		return raster.Uint(bits), nil
	case kind == "i" && bits > 0:
		return raster.Int(bits), nil
	case kind == "f" && bits > 8:
		return raster.Real(bits), nil
	}
	what, known := map[string]string{
		"": "records", "V": "records", "O": "Python objects", "U": "text", "S": "text",
		"c": "complex numbers", "f": "long doubles", "M": "dates", "m": "durations",
	}[kind]
	if !known {
		what = fmt.Sprintf("type %.20q", kind+size)
	}
	return raster.Sample{}, fmt.Errorf("an array of %s is %w; save real numbers, such as float32", what, raster.ErrUnsupported)
}

// WriteHeader starts a little-endian array in C order.
func WriteHeader(w io.Writer, shape []int, s raster.Sample) error {
	text := fmt.Sprintf("{'descr': '<%c%d', 'fortran_order': False, 'shape': %s, }", "uif"[s.Kind], s.Bits/8, FormatShape(shape))
	const before, alignment = len(Magic) + 4, 64
	text += strings.Repeat(" ", alignment-1-(before+len(text))%alignment) + "\n"
	start := binary.LittleEndian.AppendUint16([]byte(Magic+"\x01\x00"), uint16(len(text)))
	_, err := w.Write(append(start, text...))
	return err
}

// FormatShape spells a shape as NumPy does.
func FormatShape(shape []int) string {
	if len(shape) == 1 {
		return fmt.Sprintf("(%d,)", shape[0])
	}
	return "(" + strings.ReplaceAll(strings.Trim(fmt.Sprint(shape), "[]"), " ", ", ") + ")"
}
