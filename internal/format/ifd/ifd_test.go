package ifd

import (
	"bytes"
	"reflect"
	"slices"
	"testing"

	"chilasso/internal/format/raster"
)

// camera is big-endian EXIF with a maker note at offset 50.
const camera = "MM\x00*\x00\x00\x00\x08" +
	"\x00\x01\x87\x69\x00\x04\x00\x00\x00\x01\x00\x00\x00\x1a\x00\x00\x00\x00" +
	"\x00\x01\x92\x7c\x00\x07\x00\x00\x00\x0a\x00\x00\x00\x32\x00\x00\x00\x00" + "unused" + "maker note"

func TestMakerNoteStaysWhereItsOffsetsExpectIt(t *testing.T) {
	var f raster.File
	ApplyExif(&f, []byte(camera))
	f.Tags = append(f.Tags, NewText(315, "a name that takes the place where the note would be"))
	if block := Exif(&f.Metadata); !bytes.HasPrefix(block, []byte("MM")) || bytes.Index(block, []byte("maker note")) != 50 {
		t.Errorf("got %q", block)
	}
}

func FuzzExif(f *testing.F) {
	f.Add([]byte(camera))
	f.Add(Marshal(slices.Concat(ResolutionTags(raster.Resolution{X: 0.3, Y: 72, Unit: raster.Inch}), []raster.Tag{
		NewText(315, "Ann"), NewTag(tagWhitePoint, Rational, 1, 3, 1, 3), NewTag(tagPrimaries, Rational, 6, 10, 3, 10, 2, 10, 7, 10, 1, 10, 1, 20),
		{ID: TagExif, Fields: []raster.Tag{NewTag(tagPixelWidth, Short, 9), {ID: tagInterop, Fields: []raster.Tag{NewText(tagInteropIndex, "R98")}}}},
	}), true))
	f.Fuzz(func(t *testing.T, block []byte) {
		var first, again raster.File
		ApplyExif(&first, block)
		space, _ := ColorSpace(Upright(first.Tags, 2, 3))
		if space.Profile(3); first.Tags == nil {
			return
		}
		if ApplyExif(&again, Exif(&first.Metadata)); again.Warnings != nil || !reflect.DeepEqual(unplaced(again.Tags), unplaced(first.Tags)) {
			t.Fatalf("%v came back as %v, with %q", first.Tags, again.Tags, again.Warnings)
		}
	})
}

func unplaced(tags []raster.Tag) []raster.Tag {
	for i := range tags {
		tags[i].At = 0
		unplaced(tags[i].Fields)
	}
	return tags
}
