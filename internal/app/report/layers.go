package report

import (
	"fmt"
	"image"
	"math"

	"chilasso/imgio"
)

// Larger images are shrunk to these many pixels a side, which keeps a page light.
const (
	sliderSide = 960
	layerSide  = 640
)

// Layer is a named image.
type Layer struct {
	Name  string
	Image *imgio.Image
}

// BeforeAfter adds a slider between two images of one size. Shrinking hides
// fine texture and thin damage, so a large image gets a second slider that
// shows a detail at full size.
func (p *Page) BeforeAfter(before, after Layer) {
	tone := ToneOf(before.Image)
	afterTone := tone
	if own := Stretched(after.Image); own.White < tone.Black || own.Black > tone.White { // a layer in other units
		afterTone = own
	}
	slide := func(region image.Rectangle, shrink int) {
		p.Slider(
			Picture{before.Name, tone.Preview(before.Image, region, shrink)},
			Picture{after.Name, afterTone.Preview(after.Image, region, shrink)})
	}
	p.slideWithDetail(before.Image, slide)
}

// Layers adds a gallery of images, each at its own full contrast.
func (p *Page) Layers(layers ...Layer) {
	var pictures []Picture
	for _, l := range layers {
		tone := Stretched(l.Image)
		caption := fmt.Sprintf("%s (black %.3g, white %.3g)", l.Name, tone.Black, tone.White)
		pictures = append(pictures, Picture{caption, tone.Preview(l.Image, bounds(l.Image), shrinkFor(l.Image, layerSide))})
	}
	p.Pictures(pictures...)
}

// ActiveSet adds the diagram of which atoms code which patches. Source k has
// atoms[k] atoms, and a row of codes holds a patch's coefficients, source after source.
func (p *Page) ActiveSet(sources []string, atoms []int, codes []float32) {
	total := 0
	for _, n := range atoms {
		total += n
	}
	h := HeatMap{
		Caption: "The sparse code of a sample of the patches. A row is a few of a source's atoms, and a mark is the size of their largest coefficient.",
		XLabel:  "patches, in reading order", Columns: len(codes) / max(total, 1),
	}
	first := 0
	var sum, active float32
	for k, name := range sources {
		values := make([]float32, atoms[k]*h.Columns)
		for i := range values {
			if v := codes[i%h.Columns*total+first+i/h.Columns]; v != 0 {
				values[i] = max(v, -v)
				sum, active = sum+values[i], active+1
			}
		}
		h.Bands, first = append(h.Bands, Band{name, values}), first+atoms[k]
	}
	h.Max = 2 * sum / max(active, 1) // a few large coefficients must not pale the rest
	p.HeatMap(h)
}

func bounds(m *imgio.Image) image.Rectangle { return image.Rect(0, 0, m.Width, m.Height) }

func shrinkFor(m *imgio.Image, side int) int { return (max(m.Width, m.Height) + side - 1) / side }

// detail picks the region to show at full size: the middle, unless another has more missing pixels.
func detail(m *imgio.Image) image.Rectangle {
	size := image.Pt(min(m.Width, sliderSide), min(m.Height, sliderSide/2))
	room := bounds(m).Size().Sub(size)
	at := func(corner image.Point) image.Rectangle { return image.Rectangle{corner, corner.Add(size)} }
	best := at(room.Div(2))
	most := missingIn(m, best)
	for y := 0; y < m.Height; y += size.Y {
		for x := 0; x < m.Width; x += size.X {
			region := at(image.Pt(min(x, room.X), min(y, room.Y)))
			if n := missingIn(m, region); n > most {
				best, most = region, n
			}
		}
	}
	return best
}

func missingIn(m *imgio.Image, region image.Rectangle) (n int) {
	for y := region.Min.Y; y < region.Max.Y; y++ {
		for _, v := range m.Pix[y*m.Width:][region.Min.X:region.Max.X] {
			if math.IsNaN(float64(v)) {
				n++
			}
		}
	}
	return n
}
