package jpeg

import (
	"bytes"
	"image"
	stdjpeg "image/jpeg"
	"io"
	"slices"

	"chilasso/internal/format/raster"
)

// quality trades size against the fine texture that this program is about.
const quality = 95

// MaxSide is the longest side that other programs read.
const MaxSide = 65500

// Encode writes 8-bit rows without alpha, with their metadata.
func Encode(w io.Writer, rows *raster.Rows) error {
	picture, err := collect(rows)
	if err != nil {
		return err
	}
	var body bytes.Buffer
	if err := rows.Await(func() error { return stdjpeg.Encode(&body, picture, &stdjpeg.Options{Quality: quality}) }); err != nil {
		return err
	}
	head := slices.Concat(body.Next(2), segments(&rows.Metadata))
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
