package tiff

import (
	"cmp"
	"image"
	"io"
	"slices"
	"strings"

	"chilasso/internal/format/ifd"
	"chilasso/internal/format/microscope"
	"chilasso/internal/format/raster"
)

// maxDirectories bounds the walk of a chain, in which each page may have previews and a mask.
const maxDirectories = 10 * raster.MaxPages

// A chain is the directories of a file that are pages.
type chain struct {
	*ifd.File
	src      *io.SectionReader
	offsets  []int64
	imageJ   bool
	dng      *ifd.Directory // the first, if the file is a linear DNG
	reduced  bool           // some directories were left out as reduced copies
	warnings []string
}

// Open finds the pages and reads the directory of the first.
func Open(src *io.SectionReader) (*raster.File, error) {
	file, err := ifd.Open(src)
	if err != nil {
		return nil, err
	}
	c := &chain{File: file, src: src}
	if err = c.findRaw(); err == nil && c.dng == nil {
		err = c.walk()
	}
	if err != nil {
		return nil, err
	}
	p, f, err := c.open(c.offsets[0], true)
	if err != nil {
		return nil, err
	}
	f.Pages, f.Page = len(c.offsets), func(i int, described bool) (*raster.File, error) {
		_, f, err := c.open(c.offsets[i], described)
		return f, err
	}
	if f.Pages == 1 {
		c.findSlices(p, f)
	}
	f.Axes, f.Warnings = microscope.Axes(&f.Header, f.Pages), append(f.Warnings, slices.Compact(c.warnings)...)
	return f, nil
}

func (c *chain) walk() error {
	var first, preview *ifd.Directory
	var previewAt int64
	var last level
	var ome bool
	var passed []int64 // the directories since the last page
	var notes []string // about those
	seen := make(map[int64]bool)
	for at := c.First; at != 0 && !seen[at] && len(seen) < maxDirectories && len(c.offsets) <= raster.MaxPages; {
		seen[at] = true
		d, err := c.Directory(at)
		if err != nil && first == nil {
			return err
		} else if err != nil {
			c.warnings = append(c.warnings, "it points to a further page that is damaged or cut off")
			break
		}
		passed = append(passed, at)
		switch kind := d.Int(tagSubfileType, 0); {
		case kind&subfilePreview != 0 || d.Int(tagOldSubfileType, 0) == oldSubfilePreview || last.reducesTo(levelOf(d)):
			preview, previewAt = cmp.Or(preview, d), cmp.Or(previewAt, at)
		case kind&subfileMask != 0 && (d.Int(tagBitsPerSample, 1) == 1 || d.Int(tagPhotometric, 0) == photometricMask):
			notes = append(notes, "its separate transparency mask was not read")
		case kind&subfilePage == 0 && !d.Has(tagPageNumber) && last.hasThumbnail(levelOf(d)):
			notes = append(notes, "a small image in the shape of the page before it was taken for a thumbnail and left out")
		case last.slide:
			notes = append(notes, "the slide's further images, such as its label, were not read")
		default:
			if !ome { // whose description counts directories, so that none before a page can be left out
				passed, c.warnings = passed[len(passed)-1:], append(c.warnings, notes...)
			}
			first, last, c.offsets = cmp.Or(first, d), levelOf(d), append(c.offsets, passed...)
			passed, notes = nil, nil
			if d == first {
				text := string(d.Bytes(ifd.TagDescription))
				c.imageJ, last.slide = microscope.IsImageJ(text), last.tiled && strings.HasPrefix(text, "Aperio")
				ome = microscope.IsOME(text)
			}
		}
		at = d.Next
	}
	c.reduced = first != nil && (preview != nil || first.Has(tagSubdirectories))
	switch c.warnings = append(c.warnings, notes...); {
	case first == nil && preview == nil:
		return raster.Malformed("the TIFF has no image")
	case first == nil && preview.Has(tagSubdirectories):
		return ErrRaw
	case first == nil:
		c.offsets = []int64{previewAt}
	}
	return nil
}

// A level is what tells a page from a reduced copy that is not marked as one.
type level struct {
	size    image.Point
	samples int
	tiled   bool
	slide   bool // from a scanner of slides, which writes one image and its accessories
}

func levelOf(d *ifd.Directory) level {
	return level{size: image.Pt(d.Int(tagWidth, 0), d.Int(tagHeight, 0)), samples: d.Int(tagSamplesPerPixel, 1), tiled: d.Has(tagTileWidth)}
}

// reducesTo reports whether next is this page halved once or more, in a file whose tiles suggest a pyramid.
func (l level) reducesTo(next level) bool {
	for size := l.size.Div(2); l.tiled && l.samples == next.samples && size.X > 0 && size.Y > 0; size = size.Div(2) {
		if next.size.Sub(size).In(image.Rect(0, 0, 2, 2)) { // rounded down or up
			return true
		}
	}
	return false
}

// hasThumbnail reports whether next has the size of a thumbnail and the proportions of this much larger page.
// The bounds trade a failed job, when one mask must fit both, against losing a small page.
func (l level) hasThumbnail(next level) bool {
	const largestThumbnail, smallestPage, leastReduction = 256, 512, 4
	side, small := max(l.size.X, l.size.Y), max(next.size.X, next.size.Y)
	return small <= largestThumbnail && side >= max(smallestPage, leastReduction*small) &&
		next.size.Sub(l.size.Mul(small).Div(side)).In(image.Rect(0, 0, 2, 2))
}

// findSlices adds the pages that follow the pixels of the first without
// directories, as ImageJ and tifffile save large stacks and MetaMorph saves all.
func (c *chain) findSlices(p *page, f *raster.File) {
	claimed, start := max(microscope.Slices(&f.Header), p.Count(tagMetaMorphPlanes)), p.Uints(tagStripOffsets, 1)
	size := float64(raster.PackedSize(p.size.X*p.samples/p.planes, p.sample.Bits)) * float64(p.planes) * float64(p.size.Y)
	if claimed < 2 || p.compression != compressionNone || p.tiled || len(start) == 0 {
		f.Frames = p.Count(tagMetaMorphPlanes) // which brings a warning
		return
	}
	// If there is no room for a second, the description was copied from a stack.
	f.Pages = max(1, min(claimed, int((float64(c.src.Size())-float64(start[0]))/size)))
	if f.Pages > 1 && f.Pages < claimed {
		c.warnings = append(c.warnings, "it ends before its last slice; copy or download it again")
	}
	f.Page = func(i int, described bool) (*raster.File, error) {
		p, f, err := c.open(c.offsets[0], described && i == 0)
		if err == nil {
			p.shift = uint64(i) * uint64(size)
		}
		return f, err
	}
}
