package report

import (
	"fmt"
	"image"
	"image/color"
	"image/draw"

	"chilasso/imgio"
)

// Marking is some pixels of an image, each at y*Width+x, and the colour in which they are shown.
type Marking struct {
	Pixels []int
	Colour color.NRGBA
}

// Marked adds a slider between an image with markings on it and the image alone. A marked
// pixel shows however much the image is shrunk, and a large image gets a detail at full size too.
func (p *Page) Marked(name string, plain Layer, markings ...Marking) {
	m, tone := plain.Image, ToneOf(plain.Image)
	p.slideWithDetail(m, func(region image.Rectangle, shrink int) {
		view := tone.Preview(m, region, shrink)
		marked := image.NewNRGBA(view.Bounds())
		draw.Draw(marked, marked.Rect, view, image.Point{}, draw.Src)
		for _, k := range markings {
			for _, i := range k.Pixels {
				if at := image.Pt(i%m.Width, i/m.Width); at.In(region) {
					at = at.Sub(region.Min).Div(shrink)
					marked.SetNRGBA(at.X, at.Y, k.Colour)
				}
			}
		}
		p.Slider(Picture{name, marked}, Picture{plain.Name, view})
	})
}

// slideWithDetail calls slide for the whole of an image, shrunk to fit, and then, if it had to be shrunk, for a detail.
func (p *Page) slideWithDetail(m *imgio.Image, slide func(region image.Rectangle, shrink int)) {
	shrink := shrinkFor(m, sliderSide)
	if slide(bounds(m), shrink); shrink > 1 {
		region := detail(m)
		p.Text(fmt.Sprintf("At full size, from %d,%d:", region.Min.X, region.Min.Y))
		slide(region, 1)
	}
}
