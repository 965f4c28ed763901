package main

import (
	"context"
	"fmt"

	"chilasso/imgio"
	"chilasso/series"
)

// sensor tells apart the images of a page, and the channels of a hyperstack. Each has its own dust and shading.
type sensor struct{ band, channel int }

func (f *inputFile) sensorOf(i int) sensor {
	_, band := f.Place(i)
	return sensor{band, f.Channel(i)}
}

// frame is one image of one file.
type frame struct {
	path  string
	index int
}

// frameShape is what the frames of a series have in common.
type frameShape struct {
	sensor
	width, height int
}

func (f *inputFile) shapeOf(i int) frameShape {
	return frameShape{f.sensorOf(i), f.Header(i).Width, f.Header(i).Height}
}

// frameSet sorts the images of some files into series. It holds no pixels.
type frameSet struct {
	series map[frameShape][]frame
	places map[frame]int // in its series
	first  frameShape
	name   string // of the first image
	// odd describes an image whose size is not that of the first, or is nil.
	odd error
}

func (s *frameSet) add(f *inputFile) {
	if s.series == nil {
		*s = frameSet{map[frameShape][]frame{}, map[frame]int{}, f.shapeOf(0), f.path + f.place(0), nil}
	}
	for i := range f.Len() {
		shape := f.shapeOf(i)
		if s.odd == nil && (shape.width != s.first.width || shape.height != s.first.height) {
			s.odd = fmt.Errorf("%s%s is %dx%d, but %s is %dx%d", f.path, f.place(i), shape.width, shape.height, s.name, s.first.width, s.first.height)
		}
		s.places[frame{f.path, i}] = len(s.series[shape])
		s.series[shape] = append(s.series[shape], frame{f.path, i})
	}
}

// frameReader reads the frames of any files, and keeps the last of those open.
type frameReader struct {
	app   *app
	masks maskFlags
	own   *inputFile // one that is open anyway; may be nil
	other *inputFile
}

func (r *frameReader) open(ctx context.Context, path string) (f *inputFile, err error) {
	if r.own != nil && r.own.path == path {
		return r.own, nil
	}
	if r.other == nil || r.other.path != path {
		r.close()
		r.other, err = r.app.openInput(ctx, path, r.masks)
	}
	return r.other, err
}

func (r *frameReader) close() {
	if r.other != nil {
		r.other.close()
		r.other = nil
	}
}

// read returns a frame with its missing pixels marked. What there is to warn of is said when its own turn comes.
func (r *frameReader) read(ctx context.Context, at frame) (*imgio.Image, error) {
	f, err := r.open(ctx, at.path)
	if err != nil {
		return nil, err
	}
	d, err := f.readUnmarked(ctx, at.index)
	if err != nil {
		return nil, err
	}
	_, warnings, err := f.masks.Mark(ctx, d.Image)
	r.app.warnAll(warnings)
	return d.Image, err
}

func (r *frameReader) frames(all []frame) series.Frames {
	return series.Frames{Len: len(all), Read: func(ctx context.Context, i int) (*imgio.Image, error) { return r.read(ctx, all[i]) }}
}

// nearest returns up to n of the frames on both sides of all[own], the nearest first.
func nearest(all []frame, own, n int) (near []frame) {
	for step := 1; len(near) < min(n, len(all)-1); step++ {
		for _, k := range []int{own - step, own + step} {
			if k >= 0 && k < len(all) && len(near) < n {
				near = append(near, all[k])
			}
		}
	}
	return near
}
