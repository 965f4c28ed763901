package microscope

import (
	"math"
	"slices"
	"testing"

	"chilasso/internal/format/ifd"
	"chilasso/internal/format/raster"
)

func described(text string, more ...raster.Tag) *raster.Header {
	h := &raster.Header{Width: 4, Height: 5, Channels: 1}
	h.Resolution, h.Tags = raster.Resolution{X: 2, Y: 2, Unit: raster.NoUnit}, append(more, ifd.NewText(ifd.TagDescription, text))
	return h
}

var stacks = map[string]struct {
	axes          []int
	channels, run int
	perCentimetre float64
}{
	"ImageJ=1.54\nimages=24\nchannels=2\nslices=3\nframes=4\nunit=nm\nmax=9\n": {[]int{4, 3, 2}, 2, 1, 2e7},
	`<OME><Image><Pixels DimensionOrder="XYZTC" SizeZ="3" SizeC="2" SizeT="4" PhysicalSizeX="0.5"><TiffData IFD="0"/></Pixels></Image></OME>`: {
		[]int{2, 4, 3}, 2, 12, 2e4,
	},
	`{"shape": [1, 6, 4, 5, 4], "truncated": true}`: {[]int{6, 4}, 1, 1, 2},
	"Mill at dusk": {nil, 1, 1, 2},
}

func TestShapeAndCalibration(t *testing.T) {
	for text, want := range stacks {
		h := described(text)
		channels, run := Channels(h)
		if axes, r := Axes(h, 24), Resolution(&h.Metadata); !slices.Equal(axes, want.axes) || channels != want.channels || run != want.run ||
			math.Abs(r.X/want.perCentimetre-1) > 1e-9 {
			t.Errorf("%q has the axes %v, %d channels in runs of %d, and %v", text, axes, channels, run, r)
		}
	}
}

// entries has a list of two kinds, then a display range of 2 bytes and a label of 3.
const entries = "JIJIgnar\x01\x00\x00\x00lbal\x01\x00\x00\x00rrlll"

func withEntries(text string, data []byte, counts ...uint64) *raster.Header {
	return described(text, ifd.NewTag(tagImageJCounts, ifd.Long, counts...), raster.Tag{ID: tagImageJData, Type: ifd.Byte, Data: data})
}

func TestRescalingDropsRangesAndKeepsLabels(t *testing.T) {
	h := withEntries("ImageJ=1.54\n", []byte(entries), 20, 2, 3)
	Refresh(&h.Metadata, Output{Pages: 1, Rescaled: true})
	if got := imageJEntries(h.Tags); len(got) != 2 || string(got[0]) != "JIJIlbal\x01\x00\x00\x00" || string(got[1]) != "lll" {
		t.Errorf("got the entries %q", got)
	}
}

func FuzzDescription(f *testing.F) {
	for text := range stacks {
		f.Add(text, []byte(entries), byte(20), byte(2))
	}
	f.Fuzz(func(t *testing.T, text string, data []byte, first, second byte) {
		h := withEntries(text, data, uint64(first), uint64(second))
		Slices(h)
		channels, run := Channels(h)
		if axes := Axes(h, 24); channels < 1 || run < 1 || axes != nil && product(axes) != 24 {
			t.Fatalf("got the axes %v, and %d channels in runs of %d", axes, channels, run)
		}
		Refresh(&h.Metadata, Output{Pages: 24, Rescaled: true, Sample: raster.Real(32)})
		if Flatten(&h.Metadata); !(min(h.Resolution.X, h.Resolution.Y) > 0) || IsImageJ(description(&h.Metadata)) {
			t.Fatalf("flattening left %+v", h.Metadata)
		}
	})
}
