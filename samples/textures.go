package samples

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"chilasso/imgio"
)

// materials give the gray level at a position in pixels. The numbers in them
// are sizes in pixels and tones, chosen by eye.
var materials = map[string]func(f field, x, y float64) float64{
	"brick":    brick,
	"halftone": halftone,
	"knit":     knit,
	"paper":    paper,
	"pebbles":  pebbles,
	"stripes":  stripes,
	"weave":    weave,
	"wood":     wood,
}

// Names returns the names of the textures in alphabetical order.
func Names() []string { return slices.Sorted(maps.Keys(materials)) }

// Texture returns a gray piece of the named material. Its features have a fixed
// size in pixels, so a larger image shows more of it. An unknown name is an error.
func Texture(name string, width, height int, seed uint64) (*imgio.Image, error) {
	material, ok := materials[name]
	if !ok {
		return nil, fmt.Errorf("there is no sample texture %q; choose from %s", name, strings.Join(Names(), ", "))
	}
	f := field(seed).sub(0)
	left, top := 1000*f.at(0, 0), 1000*f.at(0, 1) // each seed starts at its own phase of a regular pattern
	m := imgio.New(width, height, 1)
	for i := range m.Pix {
		m.Pix[i] = float32(clamp(material(f, left+float64(i%width), top+float64(i/width))))
	}
	return m, nil
}

// weave is a plain weave of uneven threads that dive under each other.
func weave(f field, x, y float64) float64 {
	const pitch = 8
	u := (x + 1.3*f.sub(1).smooth(x/45, y/30)) / pitch
	v := (y + 1.3*f.sub(2).smooth(x/30, y/45)) / pitch
	warp, warpHeight, warpCover := thread(f.sub(3), u, v, 0)
	weft, weftHeight, weftCover := thread(f.sub(4), v, u, 1)
	const gap = 0.08
	warpOnTop := lerp(lerp(gap, weft, weftCover), warp, warpCover)
	weftOnTop := lerp(lerp(gap, warp, warpCover), weft, weftCover)
	return lerp(weftOnTop, warpOnTop, smoothstep(-0.2, 0.2, warpHeight-weftHeight))
}

// thread shades one family of parallel threads, in units of their pitch.
func thread(f field, across, along float64, parity int) (tone, height, cover float64) {
	n, place := cell(across)
	own := f.sub(n)
	radius := 0.40 + 0.07*own.smooth(along/5, 0.5)
	offset := math.Abs(place-0.5) / radius
	height = math.Sin(math.Pi * (along + float64(n+parity)))
	round := math.Sqrt(max(0, 1-0.8*offset*offset))
	fibres := own.smooth(3.5*place+1.2*along, along)
	tone = (0.58+0.27*height+0.05*own.at(0, 0))*round + 0.07*fibres
	return tone, height, smoothstep(1.15, 0.85, offset)
}

// wood is a quarter-sawn board: growth rings that darken slowly and end sharply, and pores along them.
func wood(f field, x, y float64) float64 {
	across := x + 15*f.sub(1).smooth(x/80, y/150) + 1.6*f.sub(2).smooth(x/16, y/45)
	ring, place := cell(across/9 + 0.55*f.sub(3).smooth(across/24, 0.5))
	late := smoothstep(0.15, 0.8, place) * smoothstep(1, 0.8, place)
	pores := smoothstep(0.3, 0.8, f.sub(4).smooth(across/1.7, y/11))
	streaks := f.sub(5).fractal(across/5, y/70, 2)
	return 0.72 - (0.42+0.1*f.sub(6).at(ring, 0))*late - 0.16*pores + 0.07*streaks
}

// brick is a wall in running bond, with light mortar shaded by the brick above it.
func brick(f field, x, y float64) float64 {
	const length, course = 30, 12
	row, v := cell((y + 0.45*f.sub(1).smooth(x/7, y/7)) / course)
	column, u := cell((x+0.5*f.sub(2).smooth(x/5, y/5))/length + 0.5*float64(row) + 0.06*f.sub(3).at(row, 0))
	inside := min(length*min(u, 1-u), course*min(v, 1-v))
	grit := f.sub(4).fractal(x/4, y/3, 2)
	face := 0.38 + 0.09*f.sub(5).at(column, row) + 0.06*grit - 0.17*smoothstep(0.68, 0.9, v)
	return lerp(0.84+0.04*grit, face, smoothstep(0.5, 1.8, inside))
}

// paper is the tooth of cold-pressed paper under light from the upper left, with a few fibres.
func paper(f field, x, y float64) float64 {
	relief := func(x, y float64) float64 {
		u, v := rotate(x, y, 27)
		return f.sub(1).smooth(x/6, y/6) + 0.55*f.sub(2).smooth(u/3.7, v/3.7)
	}
	tone := 0.53 + 0.36*(relief(x+0.5, y+0.5)-relief(x-0.5, y-0.5))
	for k := range 4 {
		u, v := rotate(x, y, 10+47*float64(k))
		tone += 0.13 * smoothstep(0.55, 0.95, f.sub(3+k).smooth(u/16, v/1.8))
	}
	return tone
}

// halftone is a 45-degree dot screen printing a middle gray, with uneven ink.
func halftone(f field, x, y float64) float64 {
	const period = 6.4
	u, v := rotate(x, y, 45)
	spot := (math.Cos(2*math.Pi*u/period) + math.Cos(2*math.Pi*v/period)) / 2
	level := 0.12 + 0.1*f.sub(1).smooth(x/50, y/50) + 0.1*f.sub(2).smooth(x/2.5, y/2.5)
	return lerp(0.85, 0.15, smoothstep(-0.3, 0.3, spot-level))
}

// stripes are the slanted streaks, of any width and slowly changing strength, that milling leaves in a micrograph.
func stripes(f field, x, y float64) float64 {
	u, v := rotate(x, y, -8)
	return 0.5 + 0.24*f.sub(1).smooth(u/260, v/2.3) + 0.17*f.sub(2).smooth(u/400, v/5.3)
}

// knit is stocking stitch: columns of loops that lean together in a V.
func knit(f field, x, y float64) float64 {
	const wale, course = 14, 8
	column, u := cell((x + f.sub(1).smooth(x/40, y/25)) / wale)
	side := math.Abs(2*u - 1)
	row, v := cell((y+1.2*f.sub(2).smooth(x/25, y/40))/course + 1.1*side)
	loop := math.Sqrt(math.Sin(math.Pi*side)+0.02) * (0.3 + 0.7*math.Sin(math.Pi*v))
	return 0.1 + loop*(0.72+0.07*f.sub(3).at(column, row)+0.12*f.sub(4).smooth(x/2, y/2))
}

// pebbles are rounded stones packed in dark sand: the cells around jittered grid points.
func pebbles(f field, x, y float64) float64 {
	const size = 13
	i, u := cell(x / size)
	j, v := cell(y / size)
	// A soft minimum over the neighbours rounds the corners of the nearest one's cell.
	const hardness = 9
	var total, nearest, light, tone float64
	for dj := -1; dj <= 1; dj++ {
		for di := -1; di <= 1; di++ {
			dx := u - float64(di) - 0.5 - 0.36*f.sub(1).at(i+di, j+dj)
			dy := v - float64(dj) - 0.5 - 0.36*f.sub(2).at(i+di, j+dj)
			weight := math.Exp(-hardness * math.Hypot(dx, dy))
			if total += weight; weight > nearest {
				nearest, light, tone = weight, -dx-dy, f.sub(3).at(i+di, j+dj)
			}
		}
	}
	stone := 0.62 + 0.12*tone + 0.22*light + 0.04*f.sub(4).smooth(x/2.5, y/2.5)
	return lerp(0.13, stone, smoothstep(0.5, 0.82, nearest/total))
}
