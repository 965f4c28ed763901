package batch

import (
	"iter"

	"chilasso/imgio"
)

// Shared holds what is learned once for each series of a stack, so that its
// pages do not flicker. A series is the images of one group, band, channel and size:
// other bands come from other sensors, and other scans of a PDF or pages of other sizes from other sheets.
type Shared[T any] struct {
	series []*series[T] // of each image
	count  int
}

type series[T any] struct {
	images []int
	value  T
	known  bool
}

// Share sorts the images of a stack into series.
func Share[T any](stack *imgio.Stack) *Shared[T] {
	type key struct{ group, band, channel, width, height, channels int }
	byKey := map[key]*series[T]{}
	s := &Shared[T]{}
	for i := range stack.Len() {
		_, band := stack.Place(i)
		h := stack.Header(i)
		k := key{stack.Group(i), band, stack.Channel(i), h.Width, h.Height, h.Channels}
		if byKey[k] == nil {
			byKey[k] = &series[T]{}
		}
		byKey[k].images = append(byKey[k].images, i)
		s.series = append(s.series, byKey[k])
	}
	s.count = len(byKey)
	return s
}

// Len returns the number of series.
func (s *Shared[T]) Len() int { return s.count }

// For returns the value of image i's series. The first time it calls learn with
// the images of the series in the order of [Spread]. After the series' last
// image the value is let go.
func (s *Shared[T]) For(i int, learn func(images iter.Seq[int]) (T, error)) (T, error) {
	own := s.series[i]
	value := own.value
	if !own.known {
		var err error
		value, err = learn(func(yield func(int) bool) {
			for k := range Spread(len(own.images)) {
				if !yield(own.images[k]) {
					return
				}
			}
		})
		if err != nil {
			return value, err
		}
	}
	if own.known = i != own.images[len(own.images)-1]; own.known {
		own.value = value
	} else {
		own.value = *new(T)
	}
	return value, nil
}

// Spread yields 0 to n-1 so that the first few are a fair sample: the middle,
// then the middles of both halves, and so on. The ends of a stack are often dark.
func Spread(n int) iter.Seq[int] {
	return func(yield func(int) bool) {
		for spans := [][2]int{{0, n}}; len(spans) > 0; spans = spans[1:] {
			from, to := spans[0][0], spans[0][1]
			if from == to {
				continue
			}
			middle := (from + to) / 2
			if !yield(middle) {
				return
			}
			spans = append(spans, [2]int{from, middle}, [2]int{middle + 1, to})
		}
	}
}
