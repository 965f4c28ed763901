package tiff

import (
	"slices"

	"chilasso/internal/format/ifd"
	"chilasso/internal/format/photoshop"
	"chilasso/internal/format/raster"
)

// fields describes a page whose strips follow one another from an offset.
func (s *strips) fields(h *raster.Header, big bool, start int64) []raster.Tag {
	offsets, at := make([]uint64, len(s.lengths)), uint64(start)
	for i, length := range s.lengths {
		offsets[i], at = at, at+length
	}
	offsetType, planar := uint16(ifd.Long), uint64(1)
	if big {
		offsetType = ifd.Long8
	}
	if h.Planar {
		planar = 2
	}
	tags := []raster.Tag{
		ifd.NewTag(tagWidth, ifd.Long, uint64(h.Width)),
		ifd.NewTag(tagHeight, ifd.Long, uint64(h.Height)),
		ifd.NewTag(tagCompression, ifd.Short, uint64(s.compression())),
		ifd.NewTag(tagStripOffsets, offsetType, offsets...),
		ifd.NewTag(tagRowsPerStrip, ifd.Long, uint64(s.height)),
		ifd.NewTag(tagStripByteCounts, offsetType, s.lengths...),
		ifd.NewTag(tagPlanarConfig, ifd.Short, planar),
	}
	if s.predictor() != predictorNone {
		tags = append(tags, ifd.NewTag(tagPredictor, ifd.Short, uint64(s.predictor())))
	}
	return slices.Concat(tags, sampleFields(h), metadataFields(&h.Metadata))
}

func sampleFields(h *raster.Header) []raster.Tag {
	each := func(id uint16, v uint64) raster.Tag {
		return ifd.NewTag(id, ifd.Short, slices.Repeat([]uint64{v}, h.Samples())...)
	}
	photometric := uint64(photometricMinIsBlack)
	switch {
	case h.Channels == 3:
		photometric = photometricRGB
	case h.WhiteIsZero:
		photometric = photometricMinIsWhite
	case h.Sample == raster.Uint(8) && raster.FindTag(h.Tags, tagColorMap).Data != nil:
		photometric = photometricPalette
	}
	tags := []raster.Tag{
		ifd.NewTag(tagPhotometric, ifd.Short, photometric),
		ifd.NewTag(tagSamplesPerPixel, ifd.Short, uint64(h.Samples())),
		each(tagBitsPerSample, uint64(h.Sample.Bits)),
		each(tagSampleFormat, [...]uint64{raster.Unsigned: formatUnsigned, raster.Signed: formatSigned, raster.Float: formatFloat}[h.Sample.Kind]),
	}
	if h.Sample.Kind == raster.Unsigned && h.Sample != raster.Uint(h.Sample.Bits) {
		tags = append(tags, each(tagMaxSampleValue, h.Sample.Max))
	}
	if extra := make([]uint64, h.Samples()-h.Channels); len(extra) > 0 {
		for i := range extra {
			if h.HasAlpha || h.Extra[i] == raster.DeclaredAlpha {
				extra[i] = alphaStraight
			}
		}
		tags = append(tags, ifd.NewTag(tagExtraSamples, ifd.Short, extra...))
	}
	return tags
}

func metadataFields(m *raster.Metadata) []raster.Tag {
	r := m.Resolution
	if !ifd.HoldsResolution(r) {
		r = raster.Resolution{X: 1, Y: 1, Unit: raster.NoUnit} // baseline TIFF requires one
	}
	tags := slices.Concat(ifd.ResolutionTags(r), m.Geo, m.Tags)
	add := func(id, kind uint16, data []byte) {
		if len(data) > 0 {
			tags = append(tags, raster.Tag{ID: id, Type: kind, Data: data})
		}
	}
	add(ifd.TagProfile, ifd.Undefined, m.Profile)
	add(ifd.TagXMP, ifd.Byte, m.XMP)
	add(ifd.TagIPTC, ifd.Undefined, m.IPTC)
	if m.Photoshop != nil {
		add(ifd.TagPhotoshop, ifd.Byte, photoshop.Block(m))
	}
	if m.Second != "" {
		tags = append(tags, ifd.NewText(ifd.TagDescription, m.Second))
	}
	if m.Nodata != "" {
		tags = append(tags, ifd.NewText(ifd.TagNodata, m.Nodata))
	}
	return tags
}
