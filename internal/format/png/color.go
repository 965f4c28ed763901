package png

import (
	"encoding/binary"
	"slices"

	"chilasso/internal/format/icc"
	"chilasso/internal/format/raster"
)

// Profile returns a profile that says what colour chunks say, for the formats that lack them.
// It is nil if they say sRGB, which is what no profile means; ok is false if none can say it.
func Profile(chunks []raster.Chunk, channels int) (profile []byte, ok bool) {
	const unit = 100_000
	if code := find(chunks, "cICP"); code != nil {
		return nil, string(code) == "\x01\x0d\x00\x01" // the code points of sRGB
	}
	space := icc.SRGB
	space.Name = "From PNG's gamma and chromaticities"
	if data := find(chunks, "gAMA"); len(data) == 4 {
		space.Gamma = unit / float64(binary.BigEndian.Uint32(data))
	}
	if data := find(chunks, "cHRM"); len(data) == 4*len(space.Chromaticities) && channels == 3 {
		for i := range space.Chromaticities {
			space.Chromaticities[i] = float64(binary.BigEndian.Uint32(data[4*i:])) / unit
		}
	}
	if space.Usual() || find(chunks, "sRGB") != nil {
		return nil, true
	}
	profile = space.Profile(channels)
	return profile, profile != nil
}

// HasSignificantBits reports whether colour chunks say that samples were scaled up from fewer bits.
func HasSignificantBits(chunks []raster.Chunk) bool { return find(chunks, "sBIT") != nil }

// HoldsSignificantBits reports whether that can be said of the samples of h.
func HoldsSignificantBits(h *raster.Header) bool {
	bits := find(h.Color, "sBIT")
	return len(bits) == h.Samples() && slices.Min(bits) > 0 && int(slices.Max(bits)) <= h.Sample.Bits
}

// colorChunksFor spells the background in the samples of h, and leaves out sRGB beside a profile.
func colorChunksFor(h *raster.Header) (chunks []raster.Chunk) {
	for _, c := range h.Color {
		if c.Name == "bKGD" {
			color := make([]uint64, h.Channels)
			raster.Unpack(color, c.Data, 16, raster.BigEndian)
			c.Data = nil
			for _, v := range color {
				c.Data = binary.BigEndian.AppendUint16(c.Data, uint16(v>>(16-h.Sample.Bits)))
			}
		}
		if (c.Name != "sRGB" || h.Profile == nil) && (c.Name != "sBIT" || HoldsSignificantBits(h)) {
			chunks = append(chunks, c)
		}
	}
	return chunks
}
