package ruling

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"chilasso/internal/clean/frame"
	"chilasso/internal/plane"
	"chilasso/internal/plane/fft"
)

const (
	// Directions are measured in tiles of this side, and in no more than about so many.
	tileSide, mostTiles = 128, 260
	// angleBins divide half a turn.
	angleBins = 360
	// bend is how far, in bins, lines may turn from their main direction; apart is the least between two families.
	bend, apart = 40, 70
	// flowTerms is the number of terms of the polynomial that gives the direction.
	flowTerms = 11
)

// flow is a smooth field of directions.
type flow struct {
	steep         bool
	width, height float64 // with x along the lines
	// angle holds the polynomial's coefficients, in radians from x towards y.
	angle [flowTerms]float64
}

// terms returns the polynomial's terms at a point. Pages bend along their lines more than across.
func (f *flow) terms(x, y float64) [flowTerms]float64 {
	u, v := max(-1, min(1, 2*x/f.width-1)), max(-1.2, min(1.2, 2*y/f.height-1))
	return [flowTerms]float64{1, u, v, u * u, u * v, v * v, u * u * u, u * u * v, u * v * v, u * u * u * u, u * u * u * v}
}

func (f *flow) angleAt(x, y float64) (angle float64) {
	for i, t := range f.terms(x, y) {
		angle += t * f.angle[i]
	}
	const steepest = 1.1
	return max(-steepest, min(steepest, angle))
}

// tile holds how far each direction stands out around a point.
type tile struct {
	x, y  float64
	score [angleBins]float32
}

// flowsOf returns the two likeliest fields of directions of a plane's lines.
func flowsOf(p plane.Plane) (flows []flow) {
	tiles := directionTiles(p)
	total := plane.Filled(angleBins, 1, 0)
	for _, t := range tiles {
		for i, v := range t.score {
			total.Pix[i] += v
		}
	}
	total = plane.BlurAxes(total, 2, 0, plane.Wrap)
	for range 2 {
		best := slices.Index(total.Pix, slices.Max(total.Pix))
		flows = append(flows, fitFlow(tiles, max(0, best), p.Width, p.Height))
		for i := -apart; i <= apart; i++ {
			total.Pix[plane.Wrap(best+i, angleBins)] = -1
		}
	}
	return flows
}

// levelled returns a plane's fine detail over its local size, so that faint lines count as much as bold writing.
func levelled(p plane.Plane) plane.Plane {
	filled := plane.Clone(p)
	plane.Centre(filled.Pix)
	plane.ZeroHoles(filled.Pix)
	detail := plane.Minus(plane.Blur(filled, 0.7), plane.Blur(filled, 2.5))
	energy := plane.Blur(plane.Product(detail, detail), 2.5)
	least := plane.Quantile(energy.Pix, 0.4) + frame.NoiseFloor*frame.NoiseFloor/4
	for i, e := range energy.Pix {
		if detail.Pix[i] /= plane.Sqrt(max(e, 0) + least); plane.Missing(p.Pix[i]) {
			detail.Pix[i] = 0
		}
	}
	return detail
}

// directionTiles sums the spectrum of each tile along its rays.
func directionTiles(p plane.Plane) (tiles []tile) {
	const lowest, highest = 6, 40 // bins
	var rays [angleBins][highest - lowest]int32
	for a := range rays {
		sin, cos := math.Sincos(math.Pi * float64(a) / angleBins)
		for r := range rays[a] {
			f := float64(r + lowest)
			rays[a][r] = int32(plane.Wrap(int(math.Round(f*cos)), tileSide)*tileSide + plane.Wrap(int(math.Round(-f*sin)), tileSide))
		}
	}
	w, h := min(tileSide, p.Width), min(tileSide, p.Height)
	step := max(tileSide/2, math.Sqrt(float64(len(p.Pix))/mostTiles))
	nx, ny := int(math.Ceil(float64(p.Width-w)/step))+1, int(math.Ceil(float64(p.Height-h)/step))+1
	detail, plan, piece := levelled(p), fft.New(tileSide, tileSide), plane.Filled(tileSide, tileSide, 0)
	across, down := sineWindow(w), sineWindow(h)
	for i := range nx * ny {
		x0, y0 := i%nx*(p.Width-w)/max(1, nx-1), i/nx*(p.Height-h)/max(1, ny-1)
		for y, wy := range down {
			for x, v := range plane.Row(detail, y0+y)[x0:][:w] {
				piece.Pix[y*tileSide+x] = v * wy * across[x]
			}
		}
		power, sums := plan.Power(piece), plane.Filled(angleBins, 1, 0)
		for a := range rays {
			for _, bin := range rays[a] {
				sums.Pix[a] += power.Pix[bin]
			}
			sums.Pix[a] = plane.Sqrt(sums.Pix[a])
		}
		t := tile{x: float64(x0 + w/2), y: float64(y0 + h/2)}
		for a, v := range plane.Minus(plane.BlurAxes(sums, 1.5, 0, plane.Wrap), plane.BlurAxes(sums, 12, 0, plane.Wrap)).Pix {
			t.score[a] = max(0, v) * max(0, v)
		}
		tiles = append(tiles, t)
	}
	return tiles
}

func sineWindow(n int) []float32 {
	w := make([]float32, n)
	for i := range w {
		w[i] = float32(math.Sin(math.Pi * (float64(i) + 0.5) / float64(n)))
	}
	return w
}

// fitFlow fits a field to the tiles' peaks near a direction, looking ever closer to the field so far.
func fitFlow(tiles []tile, main, width, height int) flow {
	const perBin = math.Pi / angleBins
	f := flow{steep: main > angleBins/4 && main < 3*angleBins/4, width: float64(width), height: float64(height)}
	// A bin is origin + sign*angle/perBin.
	origin, sign := float64(main/(angleBins/2)*angleBins), 1.0
	if f.steep {
		origin, sign, f.width, f.height = angleBins/2, -1, f.height, f.width
	}
	f.angle[0] = sign * (float64(main) - origin) * perBin
	for _, reach := range []float64{bend / 2, bend / 3, bend / 4, 7, 5, 4, 3} {
		normal, pull := mat.NewSymDense(flowTerms, nil), mat.NewVecDense(flowTerms, nil)
		var strongest float64
		for _, t := range tiles {
			x, y := t.x, t.y
			if f.steep {
				x, y = y, x
			}
			expected := origin + sign*f.angleAt(x, y)/perBin
			bin, weight := t.peakNear(expected, reach)
			stray := 2 * (bin - expected) / reach
			weight /= 1 + stray*stray
			terms := f.terms(x, y)
			normal.SymRankOne(normal, weight, mat.NewVecDense(flowTerms, terms[:]))
			pull.AddScaledVec(pull, weight*sign*(bin-origin)*perBin, mat.NewVecDense(flowTerms, terms[:]))
			strongest = max(strongest, weight)
		}
		for i := 1; i < flowTerms; i++ { // the field is plain where no tile says otherwise
			normal.SetSym(i, i, normal.At(i, i)+0.02*strongest*reach/3)
		}
		var factor mat.Cholesky
		if !factor.Factorize(normal) || factor.SolveVecTo(mat.NewVecDense(flowTerms, f.angle[:]), pull) != nil {
			break
		}
	}
	return f
}

// peakNear returns the place and the height of the best peak within about a reach of a bin.
func (t *tile) peakNear(bin, reach float64) (place, height float64) {
	score := func(i int) float64 { return float64(t.score[plane.Wrap(i, angleBins)]) }
	place = bin
	for i := int(bin - 2*reach); i <= int(bin+2*reach); i++ {
		before, own, after := score(i-1), score(i), score(i+1)
		if own <= before || own < after {
			continue
		}
		if h := math.Sqrt(own) * math.Exp(-math.Pow((float64(i)-bin)/reach, 2)/2); h > height {
			place, height = float64(i)+(after-before)/(2*(2*own-before-after)), h
		}
	}
	return place, height * height
}
