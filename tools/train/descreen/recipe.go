// Package descreen learns the weights of the descreener, from simulated scans of printed pages.
package descreen

import (
	"context"
	"image"
	"math"

	"chilasso/internal/clean/descreen"
	"chilasso/internal/clean/notch"
	"chilasso/internal/nn"
	"chilasso/internal/plane"
	"chilasso/tools/sim/capture"
	"chilasso/tools/sim/press"
	"chilasso/tools/sim/scene"
	"chilasso/tools/training"
)

const (
	pageSide, pieceSide = 256, 96
	batch               = 6
	// shelf pages are at hand, and the oldest gives way to a new one every so many steps.
	shelf, stepsPerPage = 300, 3
	// gateWeight is what the cross-entropy of the screen's place counts for, beside the logarithm of the squared error.
	gateWeight = 0.6
	// leastError is the squared error below which a piece counts for less.
	leastError = 2e-4
)

// Recipe learns the weights.
var Recipe = training.Recipe{Nets: nets, Steps: 18000, Prepare: prepare}

func nets() []*nn.Net {
	net := training.Random(descreen.Network(), 0)
	last := net.Layers[len(net.Layers)-1]
	plane.Scale(last.Weights.Data, 0.05)
	return []*nn.Net{net}
}

// lesson is a page as the network learns from it.
type lesson struct {
	*descreen.Input
	scan, truth []plane.Plane
	screened    plane.Plane
}

func anyPage(d training.Dice, album *scene.Album) press.Page {
	size := image.Pt(pageSide, pageSide)
	var p scene.Picture
	switch sort := d.Float64(); {
	case sort < 0.22: // the same at 300 dpi, or shrunk
		return press.Print(d, album, size, d.Scale(1.5, 3.6))
	case sort < 0.47:
		return press.Proof(d, album, size, d.Scale(3.5, 8))
	case sort < 0.7: // what 100 to 175 lines an inch make at 600 dpi
		return press.Print(d, album, size, d.Scale(3.4, 7.5))
	case sort < 0.9:
		return press.Print(d, album, size, d.Scale(2.5, descreen.LongestPeriod))
	case sort < 0.91: // it is for a pass at a smaller size
		p = press.Print(d, album, size, d.Scale(1.5, 3)*descreen.LongestPeriod).Scan
	default:
		photo := func(d scene.Dice, size image.Point) scene.Picture { return album.Photo(d, size, d.Scale(0.6, 2)) }
		device := capture.Any(d, 1)
		p = scene.Pick(d, photo, photo, photo, scene.Print, scene.Print, scene.Drawing, scene.Drawing, scene.Table, album.Building)(d, size)
		if d.Chance(0.4) {
			p = p.Grayed()
		}
		p = device.Store(d, device.Optics(p))
	}
	return press.Page{Scan: p, Truth: p, Screened: plane.Like(p[0])}
}

func newLesson(page press.Page, filter *notch.Filter) *lesson {
	components := func(p scene.Picture) (all []plane.Plane) {
		m := p.Image()
		for axis := range p {
			all = append(all, plane.Component(m, axis))
		}
		return all
	}
	scan := components(page.Scan)
	return &lesson{descreen.NewInput(scan, filter), scan, components(page.Truth), page.Screened}
}

func prepare(ctx context.Context, library training.Library) (training.Course, error) {
	album, err := scene.AlbumOf(ctx, library)
	lessons, filter := map[int]*lesson{}, descreen.NewNotch()
	return func(step int) (examples []training.Example) {
		d, first := training.NewDice(uint64(step)), step/stepsPerPage
		delete(lessons, first-1)
		for range batch {
			n := first + d.IntN(shelf)
			if lessons[n] == nil {
				lessons[n] = newLesson(anyPage(training.NewDice(1<<32+uint64(n)), album), filter)
			}
			examples = append(examples, training.Simple(piece{lessons[n], training.NewView(d, pageSide, pieceSide)}))
		}
		return examples
	}, err
}

// piece is a part of a lesson, perhaps mirrored and turned.
type piece struct {
	*lesson
	training.View
}

// Load makes the network's input.
func (p piece) Load(input *nn.Tensor) { p.View.Load(input, p.Channels[:]) }

// Loss is the logarithm of the squared error, so that each piece counts by the decibels gained, plus the gate's cross-entropy.
func (p piece) Loss(output, gradient *nn.Tensor) float64 {
	const pixels = pieceSide * pieceSide
	var squares, entropy float64
	var doubts [pixels]float32
	for y := range pieceSide {
		from, to := output.Row(y), gradient.Row(y)
		for x := range pieceSide {
			i, out, back := p.Index(x, y), from[x*descreen.Outputs:], to[x*descreen.Outputs:]
			gate, due := nn.Sigmoid(out[3]), p.screened.Pix[i]
			for c, scan := range p.scan {
				change := p.Base[c].Pix[i] + p.Contrast.Pix[i]*out[c] - scan.Pix[i]
				miss := scan.Pix[i] + gate*change - p.truth[c].Pix[i]
				squares += float64(miss * miss)
				back[c], back[3] = miss*gate*p.Contrast.Pix[i], back[3]+miss*change*gate*(1-gate)
			}
			doubts[y*pieceSide+x] = gate - due
			if x%4 == 0 { // only for the report
				entropy -= 4 * math.Log(float64(due*gate+(1-due)*(1-gate))+1e-9)
			}
		}
	}
	squares += leastError * pixels
	for y := range pieceSide {
		to := gradient.Row(y)
		plane.Scale(to, float32(2/squares))
		for x := range pieceSide {
			to[x*descreen.Outputs+3] += gateWeight / pixels * doubts[y*pieceSide+x]
		}
	}
	return math.Log(squares/pixels) + gateWeight*entropy/pixels
}
