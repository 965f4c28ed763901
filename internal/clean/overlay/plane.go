package overlay

import (
	"math"
	"slices"

	fields "chilasso/internal/plane/field"
	"chilasso/internal/sys/kernel"
	"chilasso/patches"
)

// Plane is one channel of an image.
type Plane = patches.Plane

func like(p Plane) Plane { return patches.NewPlane(p.Width, p.Height) }

func row(p Plane, y int) []float32 { return p.Pix[y*p.Width : (y+1)*p.Width] }

func resized(p Plane, width, height int) Plane { return fields.Resized(p, width, height) }

func matrix(p Plane) kernel.Mat { return kernel.View(p.Pix, p.Height, p.Width) }

// combined returns a*p + b*q.
func combined(a float32, p Plane, b float32, q Plane) Plane {
	out := like(p)
	kernel.Combine(out.Pix, a, p.Pix, b, q.Pix)
	return out
}

func minus(p, q Plane) Plane { return combined(1, p, -1, q) }

func product(p, q Plane) Plane {
	out := like(p)
	kernel.AddProduct(out.Pix, p.Pix, q.Pix)
	return out
}

func scale(values []float32, factor float32) { kernel.Combine(values, factor, values, 0, values) }

func filled(width, height int, v float32) Plane {
	return Plane{Width: width, Height: height, Pix: slices.Repeat([]float32{v}, width*height)}
}

func transposed(p Plane) Plane {
	out := patches.NewPlane(p.Height, p.Width)
	kernel.Transpose(matrix(out), matrix(p))
	return out
}

// mirror reflects an index into 0..n-1.
func mirror(i, n int) int {
	if i = wrap(i, 2*n); i >= n {
		return 2*n - 1 - i
	}
	return i
}

func wrap(i, n int) int { return (i%n + n) % n }

func bell(sigma float64) []float32 {
	reach := int(math.Ceil(2.8 * sigma))
	taps, total := make([]float32, 2*reach+1), float32(0)
	for i := range taps {
		taps[i] = float32(math.Exp(-float64((i-reach)*(i-reach)) / (2*sigma*sigma + 1e-9)))
		total += taps[i]
	}
	scale(taps, 1/total)
	return taps
}

// smooth is a Gaussian blur of a plane that has no missing pixels, mirrored at the edges.
func smooth(p Plane, sigma float64) Plane { return blurred(p, sigma, sigma, mirror) }

// blurred is a Gaussian blur with a sigma for each axis. Beyond the edges it reads where fold says.
func blurred(p Plane, across, down float64, fold func(i, n int) int) Plane {
	horizontal, vertical := bell(across), bell(down)
	out, reach := like(p), len(horizontal)/2
	line := make([]float32, p.Width+2*reach)
	inner := line[reach : reach+p.Width]
	for y := range p.Height {
		clear(inner)
		for k, w := range vertical {
			from := y + k - len(vertical)/2
			if from < 0 || from >= p.Height {
				from = fold(from, p.Height)
			}
			kernel.Axpy(inner, w, row(p, from))
		}
		for k := 1; k <= reach; k++ {
			line[reach-k], line[reach+p.Width-1+k] = inner[fold(-k, p.Width)], inner[fold(p.Width-1+k, p.Width)]
		}
		for k, w := range horizontal {
			kernel.Axpy(row(out, y), w, line[k:k+p.Width])
		}
	}
	return out
}

// pooled returns the sum over each cell of a grid. The last cells may be smaller.
func pooled(p Plane, across, down int) Plane {
	out, line := patches.NewPlane((p.Width+across-1)/across, (p.Height+down-1)/down), make([]float32, p.Width)
	for y := range out.Height {
		clear(line)
		for from := y * down; from < min(p.Height, (y+1)*down); from++ {
			kernel.Axpy(line, 1, row(p, from))
		}
		to := row(out, y)
		for x := range to {
			var sum float32
			for _, v := range line[x*across : min(p.Width, (x+1)*across)] {
				sum += v
			}
			to[x] = sum
		}
	}
	return out
}

// averaged returns the mean over each square cell of a grid.
func averaged(p Plane, cell int) Plane {
	out := pooled(p, cell, cell)
	for y := range out.Height {
		for x := range out.Width {
			row(out, y)[x] /= float32(min(cell, p.Width-x*cell) * min(cell, p.Height-y*cell))
		}
	}
	return out
}

// spread interpolates linearly between the centres of a grid's cells, and holds the outermost values.
func spread(grid Plane, cell, width, height int) Plane {
	between := func(i, n int) (first, second int, share float32) {
		at := min(max((float32(i)+0.5)/float32(cell)-0.5, 0), float32(n-1))
		return int(at), min(int(at)+1, n-1), at - float32(int(at))
	}
	wide, out := patches.NewPlane(width, grid.Height), patches.NewPlane(width, height)
	for x := range width {
		a, b, share := between(x, grid.Width)
		for y := range grid.Height {
			from := row(grid, y)
			wide.Pix[y*width+x] = from[a] + share*(from[b]-from[a])
		}
	}
	for y := range height {
		a, b, share := between(y, grid.Height)
		kernel.Combine(row(out, y), 1-share, row(wide, a), share, row(wide, b))
	}
	return out
}

// difference returns each pixel's step to the one dx to the right and dy below, or zero if that is outside.
func difference(p Plane, dx, dy int) Plane {
	out := like(p)
	lo, hi := max(0, -dx), p.Width-max(0, dx)
	for y := 0; y < p.Height-dy && lo < hi; y++ {
		kernel.Combine(row(out, y)[lo:hi], 1, row(p, y+dy)[lo+dx:hi+dx], -1, row(p, y)[lo:hi])
	}
	return out
}

// slopes holds the steps to the right and down.
type slopes [2]Plane

func slopesOf(p Plane) slopes { return slopes{difference(p, 1, 0), difference(p, 0, 1)} }

func (s slopes) times(w Plane) slopes { return slopes{product(s[0], w), product(s[1], w)} }

func (s slopes) dot(t slopes) Plane {
	out := product(s[0], t[0])
	kernel.AddProduct(out.Pix, s[1].Pix, t[1].Pix)
	return out
}

// gathered is the adjoint of slopesOf. After it, a wave has been multiplied by stiffness.
func (s slopes) gathered() Plane {
	out, n := combined(-1, s[0], -1, s[1]), len(s[0].Pix)
	kernel.Axpy(out.Pix[1:], 1, s[0].Pix[:n-1])
	kernel.Axpy(out.Pix[out.Width:], 1, s[1].Pix[:n-out.Width])
	return out
}

// stiffness is the mean squared slope of a wave whose variance is one.
func stiffness(f vec) float64 { return 4 - 2*math.Cos(2*math.Pi*f.x) - 2*math.Cos(2*math.Pi*f.y) }

func mean(values []float32) float32 {
	var sum float64
	for _, v := range values {
		sum += float64(v)
	}
	return float32(sum / float64(max(1, len(values))))
}

func meanSquare(values []float32) float32 {
	return kernel.Dot(values, values) / float32(max(1, len(values)))
}

// quantile returns the value below which a share of the values lie, judged from a few thousand of them.
func quantile(values []float32, share float64) float32 {
	const enough = 4001
	if len(values) == 0 {
		return 0
	}
	some := make([]float32, min(len(values), enough))
	for i := range some {
		if some[i] = values[i%len(values)]; len(values) > enough { // golden steps fall in with no period
			some[i] = values[int(math.Mod(float64(i)*math.Phi, 1)*float64(len(values)))]
		}
	}
	slices.Sort(some)
	return some[min(len(some)-1, int(share*float64(len(some))))]
}

func sqrt(v float32) float32 { return float32(math.Sqrt(float64(v))) }

func abs(v float32) float32 { return max(v, -v) }

// vec is a frequency, in cycles a pixel, or a direction.
type vec struct{ x, y float64 }

func (a vec) plus(b vec) vec      { return vec{a.x + b.x, a.y + b.y} }
func (a vec) minus(b vec) vec     { return vec{a.x - b.x, a.y - b.y} }
func (a vec) times(k float64) vec { return vec{k * a.x, k * a.y} }
func (a vec) dot(b vec) float64   { return a.x*b.x + a.y*b.y }
func (a vec) cross(b vec) float64 { return a.x*b.y - a.y*b.x }
func (a vec) length() float64     { return math.Hypot(a.x, a.y) }
func (a vec) unit() vec           { return a.times(1 / a.length()) }
func (a vec) turned() vec         { return vec{-a.y, a.x} }

// aliased returns the frequency as the pixels show it.
func (a vec) aliased() vec { return vec{a.x - math.Round(a.x), a.y - math.Round(a.y)} }

// apart is the distance between two frequencies as the pixels show them, whatever their signs.
func (a vec) apart(b vec) float64 {
	return min(a.minus(b).aliased().length(), a.plus(b).aliased().length())
}
