package report

import (
	"html/template"
	"image"
	"image/color"
)

// HeatMap is labelled bands, one above the other, of values from zero up.
// In an active-set diagram a band is a source, its rows are atoms and the
// columns are signals.
type HeatMap struct {
	Caption      string
	XLabel       string
	Columns      int
	ColumnLabels []string // optional; spread evenly under the columns
	Bands        []Band
	Max          float32 // the darkest value; 0 for the largest that occurs
}

// Band is one or more rows of a heat map: Values[row*Columns+column].
type Band struct {
	Label  string
	Values []float32
}

// A band with more cells than these is reduced by taking maxima, so that lone values stay visible.
const (
	bandRows    = 48
	bandColumns = 800
	// minBandHeight leaves room for the label, in screen pixels.
	minBandHeight = 24
)

// HeatMap adds a heat map.
func (p *Page) HeatMap(h HeatMap) {
	if h.Columns < 1 {
		return
	}
	top, height := h.Max, minBandHeight
	for _, band := range h.Bands {
		height = max(height, min(len(band.Values)/h.Columns, bandRows))
		for _, v := range band.Values {
			if h.Max == 0 && v > top {
				top = v
			}
		}
	}
	var bands []shownPicture
	for _, band := range h.Bands {
		bands = append(bands, shownPicture{Caption: band.Label, Source: p.embedPNG(heat(band.Values, h.Columns, top))})
	}
	p.add("heatmap", struct {
		Caption, XLabel string
		ColumnLabels    []string
		Bands           []shownPicture
		BandHeight      int
		Top             float32
		Key             template.URL
	}{h.Caption, h.XLabel, h.ColumnLabels, bands, height, top, p.embedPNG(heat([]float32{0, 1, 2, 3, 4, 5, 6, 7, 8}, 9, 8))})
}

func heat(values []float32, columns int, top float32) image.Image {
	rows := max(1, len(values)/columns)
	width, height := min(columns, bandColumns), min(rows, bandRows)
	m := image.NewPaletted(image.Rect(0, 0, width, height), heatPalette())
	for i, v := range values[:min(len(values), rows*columns)] {
		if v > 0 {
			at := &m.Pix[(i/columns*height/rows)*m.Stride+i%columns*width/columns]
			*at = max(*at, toByte(v/top))
		}
	}
	return m
}

// heatPalette runs from the page's pale gray to dark blue.
func heatPalette() color.Palette {
	palette := make(color.Palette, 256)
	for i := range palette {
		blend := func(from, to int) uint8 { return uint8(from + (to-from)*i/255) }
		palette[i] = color.RGBA{blend(242, 8), blend(244, 48), blend(246, 120), 255}
	}
	return palette
}

// toByte maps 0..1 to 0..255, clipping what lies outside. NaN gives 0.
func toByte(v float32) uint8 {
	if !(v > 0) {
		return 0
	}
	return uint8(min(v, 1)*255 + 0.5)
}
