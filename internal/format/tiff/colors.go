package tiff

import (
	"cmp"
	"fmt"
	"slices"

	"chilasso/internal/format/ifd"
	"chilasso/internal/format/raster"
)

// colors says how the samples of a pixel become gray or RGB, and alpha.
type colors struct {
	photometric   int
	extraAt       int // the first sample after the colours
	alphaAt       int // the sample that is alpha, or 0 for none
	premultiplied bool
	palette       [3][]uint64
}

func (p *page) readColors(f *raster.File) error {
	usual := photometricMinIsBlack
	if p.isFax() {
		usual = photometricMinIsWhite
	} else if p.samples >= 3 {
		usual = photometricRGB
	}
	if p.photometric, f.Sample = p.Int(tagPhotometric, usual), p.sample; p.linear {
		p.photometric = usual
	}
	if p.photometric == photometricPalette && !p.Has(tagColorMap) && p.sample.Bits >= 8 || p.photometric == photometricRGB && p.samples == 1 {
		p.photometric = photometricMinIsBlack
		if p.samples == 3 {
			p.photometric = photometricRGB
		}
		f.Warnings = append(f.Warnings, "it names a colour model that it lacks the data for, so its samples were taken as they are")
	}
	used, err := p.readModel(f)
	if err != nil {
		return err
	}
	if p.samples < used {
		return raster.Malformed("the TIFF has %d samples a pixel and its colours need %d", p.samples, used)
	}
	p.readExtra(f, used)
	return nil
}

// readExtra gives roles to the samples that follow the colours.
func (p *page) readExtra(f *raster.File, used int) {
	p.extraAt, f.Extra = used, make([]raster.Role, p.samples-used)
	kinds := p.Uints(tagExtraSamples, len(f.Extra))
	if p.linear { // it has no alpha, whatever it calls its infrared
		return
	}
	if i := slices.IndexFunc(kinds, func(v uint64) bool { return v == alphaPremultiplied || v == alphaStraight }); i >= 0 {
		f.Extra[i], p.alphaAt, p.premultiplied = raster.DeclaredAlpha, used+i, kinds[i] == alphaPremultiplied
	} else if kinds == nil && len(f.Extra) == 1 {
		f.Extra[0] = raster.PossibleAlpha
	}
	beyondDoubt := p.sample.Kind == raster.Unsigned && p.sample.Bits <= 8
	if len(f.Extra) == 1 && f.Extra[0] != raster.Band && beyondDoubt {
		f.HasAlpha, f.Extra = true, nil
	}
}

// readModel sets the channels of f and returns how many samples make up a colour.
func (p *page) readModel(f *raster.File) (int, error) {
	f.Channels = 3
	switch p.photometric {
	case photometricMinIsWhite, photometricMinIsBlack:
		if f.WhiteIsZero = p.photometric == photometricMinIsWhite; f.WhiteIsZero && p.sample.Kind == raster.Float {
			p.photometric = photometricMinIsBlack
			f.Warnings = append(f.Warnings, "it is marked as white at zero, but floats are taken as they are")
		}
		f.Channels = 1
		return 1, nil
	case photometricRGB:
		return 3, nil
	case photometricPalette:
		return 1, p.readPalette(f)
	case photometricCMYK:
		if p.Int(tagInkSet, 1) != 1 || p.samples < 4 {
			return 0, raster.Unsupported("TIFF with inks other than CMYK")
		}
		f.Inks, f.Warnings = true, append(f.Warnings, raster.CMYKWarning)
		return 4, nil
	case photometricYCbCr:
		if p.samples == 1 {
			f.Channels, p.photometric = 1, photometricMinIsBlack
			return 1, nil
		}
		if p.samples != 3 || p.planes > 1 || p.compression != compressionJPEG && p.sample != raster.Uint(8) {
			return 0, raster.Unsupported("YCbCr TIFF with separate planes, alpha or deep samples")
		}
		return 3, nil
	}
	name := cmp.Or(otherPhotometrics[p.photometric], fmt.Sprint("colour model ", p.photometric))
	return 0, fmt.Errorf("TIFF with %s is %w; save it as RGB or gray", name, raster.ErrUnsupported)
}

func (p *page) readPalette(f *raster.File) error {
	if p.sample.Kind != raster.Unsigned || p.sample.Bits > 16 {
		return raster.Unsupported("a palette for %v samples", p.sample)
	}
	n := 1 << p.sample.Bits
	levels := p.Uints(tagColorMap, 3*n)
	if len(levels) < 3*n || slices.Max(levels) > 0xffff {
		return raster.Malformed("the TIFF's palette does not have %d colours", n)
	}
	// Levels should span 16 bits. Writers of 8-bit colours repeat the byte, shift it or leave it low.
	f.Sample = raster.Uint(8)
	if slices.ContainsFunc(levels, func(v uint64) bool { return v%257 != 0 && v%256 != 0 }) {
		if slices.Max(levels) > 255 {
			f.Sample = raster.Uint(16)
		}
	} else {
		for i := range levels {
			levels[i] >>= 8
		}
	}
	p.palette = [3][]uint64{levels[:n], levels[n : 2*n], levels[2*n:]}
	if slices.Equal(p.palette[0], p.palette[1]) && slices.Equal(p.palette[1], p.palette[2]) && !p.Has(ifd.TagProfile) {
		f.Channels = 1
	}
	if p.imageJ && p.sample == raster.Uint(8) && p.isLookupTable(f.Sample.Max) {
		p.photometric, f.Channels, f.Sample = photometricMinIsBlack, 1, p.sample
	}
	return nil
}

// isLookupTable reports whether the palette changes in small steps, as those do with which ImageJ tints counts.
func (p *page) isLookupTable(white uint64) bool {
	for _, levels := range p.palette {
		for i := 1; i < len(levels); i++ {
			if max(levels[i], levels[i-1])-min(levels[i], levels[i-1]) > white/8 {
				return false
			}
		}
	}
	return true
}

// isPlain reports whether the stored colours are light.
func (p *page) isPlain() bool {
	return p.photometric != photometricMinIsWhite && p.photometric != photometricPalette && p.photometric != photometricCMYK
}

// divideAlpha undoes the premultiplication of plain colours, unless their values show that there was none:
// programs put that label on any fourth sample, such as a film scanner's infrared.
func (p *page) divideAlpha(m *raster.Image) {
	const slack, strays = 2.0 / 255, 0.001 // for rounding and lossy compression; the share of samples beyond even that
	alpha, brighter := m.Plane(m.Channels+p.alphaAt-p.extraAt), 0
	if m.Sample.Kind == raster.Signed || m.Channels == 3 && raster.IsMeasured(alpha, m.Width) || slices.ContainsFunc(alpha, func(a float32) bool { return a < 0 || a > 1 }) {
		return
	}
	for c := 0; m.Sample.Kind == raster.Unsigned && c < m.Channels; c++ { // floats may be brighter than white
		for i, a := range alpha {
			if m.Pix[c*len(alpha)+i] > a+slack {
				brighter++
			}
		}
	}
	for c := 0; float64(brighter) <= strays*float64(len(m.Pix)) && c < m.Channels; c++ {
		for i, a := range alpha {
			if v := &m.Pix[c*len(alpha)+i]; a > 0 && a < 1 {
				raw, _ := m.Sample.Raw(*v / a)
				*v = m.Sample.Value(raw)
			}
		}
	}
}

// store puts n pixels of interleaved samples into m, from (x, y) onwards. Scratch holds n samples.
func (p *page) store(m *raster.Image, x, y, n int, raw, scratch []uint64) {
	for c := range m.Channels {
		if !p.isPlain() {
			for i := range n {
				scratch[i] = p.channel(raw[i*p.samples:], c, m.Sample)
			}
			m.Set(c, x, y, n, scratch, 1)
		} else {
			m.Set(c, x, y, n, raw[c:], p.samples)
		}
	}
	for i := 0; p.photometric == photometricPalette && i < n; i++ {
		m.SetIndex(x+i, y, uint16(raw[i*p.samples]))
	}
	for k := range p.samples - p.extraAt {
		for i := range n {
			if scratch[i] = raw[i*p.samples+p.extraAt+k]; m.Sample != p.sample { // beside a palette
				scratch[i], _ = m.Sample.Raw(p.sample.Value(scratch[i]))
			}
		}
		m.Set(m.Channels+k, x, y, n, scratch, 1)
	}
}

// channel returns channel c of a pixel as a raw sample of type s.
func (p *page) channel(pixel []uint64, c int, s raster.Sample) uint64 {
	if p.photometric == photometricPalette {
		return p.palette[c][pixel[0]]
	}
	cover := float32(1)
	if p.premultiplied {
		cover = cmp.Or(s.Value(pixel[p.alphaAt]), 1)
	}
	raw := pixel[c]
	switch {
	case p.photometric == photometricCMYK:
		raw, _ = s.Raw((1 - s.Value(raw)/cover) * (1 - s.Value(pixel[3])/cover))
		return raw
	case cover != 1:
		raw, _ = s.Raw(s.Value(raw) / cover)
	}
	if p.photometric == photometricMinIsWhite {
		raw ^= raster.Uint(s.Bits).Max
	}
	return raw
}
