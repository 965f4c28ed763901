package jpeg

import (
	"bytes"
	"encoding/binary"
	"image"
	stdjpeg "image/jpeg"
	"io"
	"math"
	"slices"

	"chilasso/internal/format/raster"
)

// quality trades size against the fine texture that this program is about.
const quality = 95

// MaxSide is the longest side that other programs read.
const MaxSide = 65500

// A profile is cut into at most 255 segments, each with a prefix, its number and their count.
const (
	profilePrefix = "ICC_PROFILE\x00"
	profilePart   = math.MaxUint16 - 2 - len(profilePrefix) - 2
	// MaxProfile is the size of the largest profile that a file can hold.
	MaxProfile = 255 * profilePart
)

// Encode writes 8-bit rows without alpha, with their resolution and profile.
func Encode(w io.Writer, rows *raster.Rows) error {
	picture, err := collect(rows)
	if err != nil {
		return err
	}
	var body bytes.Buffer
	if err := rows.Await(func() error { return stdjpeg.Encode(&body, picture, &stdjpeg.Options{Quality: quality}) }); err != nil {
		return err
	}
	head := appendSegment(slices.Clone(body.Next(2)), markerJFIF, jfif(rows.Resolution))
	parts := slices.Collect(slices.Chunk(rows.Profile, profilePart))
	for i, part := range parts {
		head = appendSegment(head, markerProfile, slices.Concat([]byte(profilePrefix), []byte{byte(i + 1), byte(len(parts))}, part))
	}
	_, err = io.Copy(w, io.MultiReader(bytes.NewReader(head), &body))
	return err
}

func collect(rows *raster.Rows) (image.Image, error) {
	bounds := image.Rect(0, 0, rows.Width, rows.Height)
	var pix bytes.Buffer
	if rows.Channels == 3 {
		pix.Grow(4 * rows.Width * rows.Height)
	}
	if err := rows.Copy(&pix, raster.BigEndian); err != nil {
		return nil, err
	}
	if rows.Channels == 1 {
		return &image.Gray{Pix: pix.Bytes(), Stride: rows.Width, Rect: bounds}, nil
	}
	p := pix.Bytes()[:4*rows.Width*rows.Height]
	for i := rows.Width*rows.Height - 1; i >= 0; i-- { // backwards, to spread the pixels in place
		p[4*i], p[4*i+1], p[4*i+2], p[4*i+3] = p[3*i], p[3*i+1], p[3*i+2], 255
	}
	return &image.RGBA{Pix: p, Stride: 4 * rows.Width, Rect: bounds}, nil
}

// jfif states a resolution in whole pixels an inch, which is finer than a centimetre.
func jfif(r raster.Resolution) []byte {
	x, y := r.In(raster.Inch)
	data := []byte("JFIF\x00\x01\x02\x00")
	if r.Unit > raster.NoUnit {
		data[7] = 1
	}
	for _, v := range []float64{x, y} {
		data = binary.BigEndian.AppendUint16(data, uint16(max(1, min(math.Round(v), math.MaxUint16))))
	}
	return append(data, 0, 0) // no thumbnail
}

func appendSegment(dst []byte, marker byte, data []byte) []byte {
	dst = binary.BigEndian.AppendUint16(append(dst, 0xff, marker), uint16(len(data)+2))
	return append(dst, data...)
}
