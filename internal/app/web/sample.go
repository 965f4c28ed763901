package web

import (
	"image"
	"io"
	"math"
	"net/http"

	"chilasso/imgio"
	"chilasso/samples"
)

const sampleName = "sample.png"

func (s *session) openSample(r *http.Request) error {
	d, err := s.receive(r.Context(), sampleName, func(w io.Writer) error {
		_, err := imgio.Encode(r.Context(), w, sampleName, sample())
		return err
	})
	if err == nil {
		d.sample = true
		s.show(d)
	}
	return err
}

// sampleDamage is two scratches and some dust.
var sampleDamage = []stroke{
	{Radius: 1.2, Points: [][2]float64{{610, 40}, {640, 150}, {655, 260}, {690, 380}}},
	{Radius: 1, Points: [][2]float64{{90, 520}, {200, 490}, {330, 475}, {420, 480}}},
	{Radius: 3, Points: [][2]float64{{130, 250}, {133, 252}}},
	{Radius: 2.5, Points: [][2]float64{{400, 110}}},
	{Radius: 3, Points: [][2]float64{{820, 300}, {821, 303}}},
	{Radius: 2, Points: [][2]float64{{560, 540}}},
}

// sample is a landscape printed on honeycomb paper, and damaged.
func sample() *imgio.Image {
	const (
		width, height  = 880, 560
		period, relief = 7.5, 0.045 // of the paper
		damageTone     = 0.95
	)
	m, frame := samples.Scene(width, height, 1), image.Rect(0, 0, width, height)
	var damage painting
	for _, s := range sampleDamage {
		damage = append(damage, &mark{stroke: s, bounds: frame})
	}
	for i, damaged := range damage.mask(frame) {
		x, y, paper := float64(i%width), float64(i/width), 0.0
		for _, angle := range []float64{10, 70, 130} {
			sin, cos := math.Sincos(angle * math.Pi / 180)
			paper += relief * math.Cos(2*math.Pi*(x*cos+y*sin)/period)
		}
		for c := range m.Channels {
			plane := m.Plane(c)
			tone := plane[i]
			if plane[i] = 0.06 + 0.8*tone + float32(paper)*(0.3+0.6*tone); damaged {
				plane[i] = damageTone
			}
		}
	}
	m.SetDepth(imgio.Uint8)
	return m
}
