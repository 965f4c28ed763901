package identify

import (
	"cmp"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"chilasso/imgio"
)

var (
	errFlat    = errors.New("the known pixels do not vary")
	errUnknown = errors.New("every pixel is missing")
)

// A window is a square of an image, cut short where the image is smaller.
type window struct {
	image, x, y int
	known       int // pixels that are not missing
}

// A sample is a set of windows spread evenly over a collection. Windows that
// are close in the list are close in the images.
type sample struct {
	images  []*imgio.Image
	side    int
	windows []window
	tapers  [][]float32 // by length
}

// newSample takes at most limit windows from a grid on which they overlap by
// half. Windows with far fewer known pixels than is usual are left out.
func newSample(images []*imgio.Image, side, limit int, seed uint64) *sample {
	s := &sample{images: images, side: side, tapers: make([][]float32, side+1)}
	for length := range s.tapers {
		s.tapers[length] = sineTaper(length)
	}
	total := 0
	for _, image := range images {
		total += s.steps(image.Width) * s.steps(image.Height)
	}
	random := rand.New(rand.NewPCG(seed, uint64(side)))
	for draws := min(limit, total); ; draws = min(4*draws, total) {
		s.windows = wellKnown(s.draw(draws, total, random))
		if len(s.windows) >= limit/4 || draws == total {
			break
		}
	}
	arrange(s.windows)
	return s
}

// steps is the number of grid positions along an edge.
func (s *sample) steps(length int) int {
	return (2*max(0, length-s.side)+s.side-1)/s.side + 1
}

// draw takes one window from each of so many equal runs of the grid.
func (s *sample) draw(draws, total int, random *rand.Rand) []window {
	windows := make([]window, draws)
	index, first := 0, 0
	for i := range windows {
		lo, hi := i*total/draws, (i+1)*total/draws
		at := lo + random.IntN(hi-lo)
		for {
			image := s.images[index]
			across, down := s.steps(image.Width), s.steps(image.Height)
			if at < first+across*down {
				windows[i] = s.windowAt(index,
					(at-first)%across*max(0, image.Width-s.side)/max(1, across-1),
					(at-first)/across*max(0, image.Height-s.side)/max(1, down-1))
				break
			}
			index, first = index+1, first+across*down
		}
	}
	return windows
}

func (s *sample) windowAt(image, x, y int) window {
	w := window{image: image, x: x, y: y}
	_, height := s.size(w)
	for row := range height {
		for _, v := range s.row(w, row) {
			if finite(v) {
				w.known++
			}
		}
	}
	return w
}

func (s *sample) size(w window) (width, height int) {
	return min(s.side, s.images[w.image].Width), min(s.side, s.images[w.image].Height)
}

// missing is the share of pixels missing in some windows, weighted as they are in a mean.
func (s *sample) missing(windows []window) float32 {
	var sum, total float32
	for _, w := range windows {
		width, height := s.size(w)
		sum += float32(w.known) * (1 - float32(w.known)/float32(width*height))
		total += float32(w.known)
	}
	return sum / total
}

func (s *sample) row(w window, y int) []float32 {
	image := s.images[w.image]
	return image.Pix[(w.y+y)*image.Width+w.x:][:min(s.side, image.Width)]
}

// wellKnown keeps the windows with at least half as many known pixels as the
// window of an average known pixel.
func wellKnown(windows []window) []window {
	var sum, squares float64
	for _, w := range windows {
		sum += float64(w.known)
		squares += float64(w.known * w.known)
	}
	return slices.DeleteFunc(windows, func(w window) bool {
		return w.known == 0 || 2*float64(w.known)*sum < squares
	})
}

// arrange orders windows so that halves, quarters and so on are compact regions.
func arrange(windows []window) {
	if len(windows) < 4 {
		return
	}
	lo, hi := windows[0], windows[0]
	for _, w := range windows {
		lo.x, lo.y, hi.x, hi.y = min(lo.x, w.x), min(lo.y, w.y), max(hi.x, w.x), max(hi.y, w.y)
	}
	wide := hi.x-lo.x > hi.y-lo.y
	slices.SortFunc(windows, func(a, b window) int {
		if wide {
			return cmp.Or(a.image-b.image, a.x-b.x, a.y-b.y)
		}
		return cmp.Or(a.image-b.image, a.y-b.y, a.x-b.x)
	})
	arrange(windows[:len(windows)/2])
	arrange(windows[len(windows)/2:])
}

// region returns the bounds in the list of the i-th of n regions.
func (s *sample) region(i, n int) (lo, hi int) {
	return i * len(s.windows) / n, (i + 1) * len(s.windows) / n
}

func sineTaper(length int) []float32 {
	taper := make([]float32, length)
	for i := range taper {
		taper[i] = float32(math.Sin(math.Pi * (float64(i) + 0.5) / float64(length)))
	}
	return taper
}

// cut sets weights to the window's taper, zero where pixels are missing, and
// values to its pixels less their mean, over unit, times those weights.
func (s *sample) cut(values, weights []float32, w window, unit float64) {
	clear(values)
	clear(weights)
	width, height := s.size(w)
	var sum, total float64
	for y := range height {
		for x, v := range s.row(w, y) {
			if finite(v) {
				weight := s.tapers[height][y] * s.tapers[width][x]
				weights[y*s.side+x] = weight
				sum += float64(weight) * float64(v)
				total += float64(weight)
			}
		}
	}
	centre, factor := sum/total, 1/unit
	for y := range height {
		for x, v := range s.row(w, y) {
			if finite(v) {
				values[y*s.side+x] = float32((float64(v)-centre)*factor) * weights[y*s.side+x]
			}
		}
	}
}

// contrast is the deviation of the pixels within windows. Dividing by it makes
// all later steps independent of the data's scale.
func (s *sample) contrast() (float64, error) {
	if len(s.windows) == 0 {
		return 0, errUnknown
	}
	var scatter, count float64
	for _, w := range s.windows {
		var sum, squares float64
		origin := math.NaN()
		_, height := s.size(w)
		for y := range height {
			for _, v := range s.row(w, y) {
				if !finite(v) {
					continue
				}
				if !finite(origin) {
					origin = float64(v)
				}
				d := float64(v) - origin
				sum, squares = sum+d, squares+d*d
			}
		}
		scatter += squares - sum*sum/float64(w.known)
		count += float64(w.known)
	}
	if contrast := math.Sqrt(scatter / count); float32(contrast) > 0 {
		return contrast, nil
	}
	return 0, errFlat
}
