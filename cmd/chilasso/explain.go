package main

import (
	"fmt"
	"image"
	"image/color"

	"chilasso/imgio"
	"chilasso/internal/app/report"
	"chilasso/internal/plane"
	"chilasso/separate"
)

// candidate is an entry of --explain in the JSON line of separate.
type candidate struct {
	foundOverlay
	Name     string   `json:"name"`
	Verdict  string   `json:"verdict"`
	Evidence []string `json:"evidence"`
}

// findings is what the surveys of a file's series say beyond the overlays that they found.
type findings struct {
	possible   []foundOverlay
	candidates []candidate      // with --explain
	maps       []report.Picture // with --report too, of the first series
}

func (s *separation) note(all *findings, survey *separate.Survey, f *inputFile, d damaged) {
	for _, o := range survey.Possible() {
		all.possible = append(all.possible, newSuspect(o, f, d))
	}
	if !s.clean.explain {
		return
	}
	first := all.candidates == nil
	for _, c := range survey.Explain() {
		own := candidate{newSuspect(c.Overlay, f, d), c.Describe(0), string(c.Verdict), c.Evidence}
		if all.candidates = append(all.candidates, own); first && s.page != nil {
			all.maps = append(all.maps, report.Picture{Caption: own.heading(), Image: mapOf(c.Tiles, d.Image)})
		}
	}
}

// tell adds the findings to what is printed, and to the report.
func (s *separation) tell(all *findings, v *verdict) {
	v.Possible, v.Candidates = append([]foundOverlay{}, all.possible...), all.candidates
	if s.page == nil || len(s.page.rows) > mostPictured {
		return
	}
	if len(all.possible) > 0 {
		s.page.page.Text("Left as they are: " + describePossible(all.possible) + ".")
	}
	if all.maps != nil {
		s.page.page.Subheading("Where each candidate lies")
		s.page.page.Text("The redder a tile, the likelier it is that the candidate lies there.")
		s.page.page.Pictures(all.maps...)
	}
}

func (c candidate) heading() string {
	return fmt.Sprintf("%s (%s): %s, probability %.2f", c.text(), c.Kind, c.Verdict, c.Confidence)
}

func describePossible(all []foundOverlay) string {
	var each []string
	for _, o := range all[:min(len(all), mostListed)] {
		each = append(each, fmt.Sprintf("%s (probability %.2f)", o.text(), o.Confidence))
	}
	return "possibly " + list(each, "and")
}

// mapOf returns a small, pale view of a scan that is red as far as the tiles over each pixel are sure, on average.
func mapOf(tiles []separate.Tile, scan *imgio.Image) image.Image {
	const side = 360
	factor := (max(scan.Width, scan.Height) + side - 1) / side
	view := report.Preview(plane.EachChannel(scan, func(p plane.Plane) plane.Plane { return plane.Averaged(p, factor) }))
	out := image.NewRGBA(view.Bounds())
	sums, counts := make([]float64, out.Rect.Dx()*out.Rect.Dy()), make([]float64, out.Rect.Dx()*out.Rect.Dy())
	for _, t := range tiles {
		r := image.Rectangle{t.Min.Div(factor), t.Max.Div(factor)}.Intersect(out.Rect)
		for i := range r.Dx() * r.Dy() {
			at, weight := (r.Min.Y+i/r.Dx())*out.Rect.Dx()+r.Min.X+i%r.Dx(), 1/float64(t.Dx())
			sums[at], counts[at] = sums[at]+weight*t.Probability, counts[at]+weight
		}
	}
	for i, sum := range sums {
		x, y, share := i%out.Rect.Dx(), i/out.Rect.Dx(), 0.8*sum/(counts[i]+1e-12)
		pale := 100 + 0.6*float64(color.GrayModel.Convert(view.At(x, y)).(color.Gray).Y)
		out.SetRGBA(x, y, color.RGBA{uint8(pale + share*(230-pale)), uint8(pale * (1 - share)), uint8(pale * (1 - share)), 255})
	}
	return out
}
