package report

import (
	"image"
	"image/color"
	"image/draw"
	"sync"

	"github.com/disintegration/imaging"
	"golang.org/x/image/font"
	"golang.org/x/image/font/gofont/goregular"
	"golang.org/x/image/font/opentype"
	"golang.org/x/image/math/fixed"
)

// The layout of a sheet, in pixels.
const (
	sheetGap     = 10
	captionSize  = 15
	captionSpace = 24
)

var captionFont = sync.OnceValues(func() (*opentype.Font, error) { return opentype.Parse(goregular.TTF) })

// Sheet lays rows of pictures out on white, each under its caption, in cells
// as large as the largest picture. A picture with no image leaves its cell empty.
func Sheet(rows ...[]Picture) (image.Image, error) {
	parsed, err := captionFont()
	if err != nil {
		return nil, err
	}
	face, err := opentype.NewFace(parsed, &opentype.FaceOptions{Size: captionSize, DPI: 72, Hinting: font.HintingFull})
	if err != nil {
		return nil, err
	}
	size, columns := extent(rows)
	step := size.Add(image.Pt(sheetGap, sheetGap+captionSpace))
	sheet := imaging.New(columns*step.X+sheetGap, len(rows)*step.Y+sheetGap, color.White)
	pen := font.Drawer{Dst: sheet, Src: image.Black, Face: face}
	for y, row := range rows {
		for x, picture := range row {
			if picture.Image == nil {
				continue
			}
			corner := image.Pt(sheetGap+x*step.X, sheetGap+y*step.Y)
			pen.Dot = fixed.P(corner.X, corner.Y+captionSize)
			pen.DrawString(shorten(picture.Caption, face, size.X))
			corner.Y += captionSpace
			draw.Draw(sheet, image.Rectangle{corner, corner.Add(size)}, picture.Image, picture.Image.Bounds().Min, draw.Over)
		}
	}
	return sheet, nil
}

// extent returns the size that holds every picture, and the length of the longest row.
func extent(rows [][]Picture) (size image.Point, columns int) {
	for _, row := range rows {
		columns = max(columns, len(row))
		for _, picture := range row {
			if picture.Image != nil {
				own := picture.Image.Bounds().Size()
				size = image.Pt(max(size.X, own.X), max(size.Y, own.Y))
			}
		}
	}
	return size, columns
}

// shorten cuts a caption to a width, ending it with an ellipsis.
func shorten(caption string, face font.Face, width int) string {
	for kept := []rune(caption); len(kept) > 0 && font.MeasureString(face, caption).Ceil() > width; {
		kept = kept[:len(kept)-1]
		caption = string(kept) + "…"
	}
	return caption
}
