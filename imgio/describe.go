package imgio

import (
	"bytes"
	"slices"
	"strings"

	"chilasso/internal/format/fits"
	"chilasso/internal/format/geo"
	"chilasso/internal/format/icc"
	"chilasso/internal/format/ifd"
	"chilasso/internal/format/jpeg"
	"chilasso/internal/format/microscope"
	"chilasso/internal/format/photoshop"
	"chilasso/internal/format/png"
	"chilasso/internal/format/raster"
)

// DPI returns the horizontal resolution of m in pixels an inch, or 0 if its file states none.
func (m *Image) DPI() float64 {
	r := microscope.Resolution(&m.origin.metadata)
	if r.Unit <= raster.NoUnit {
		return 0
	}
	x, _ := r.In(raster.Inch)
	return x
}

// Strip removes all that describes m, for publishing: EXIF, XMP, IPTC, texts and tags,
// calibration, georeferencing and colour profile. A print resolution, a nodata value and the scaling of FITS stay.
func (m *Image) Strip() {
	old := m.origin.metadata
	m.origin.metadata, m.origin.stripped = raster.Metadata{Nodata: old.Nodata, Cards: fits.Scaling(old.Cards)}, true
	if r := old.Resolution; r == microscope.Resolution(&old) {
		m.origin.metadata.Resolution = r
	}
	profile, _ := profileOf(&old, m.Channels)
	if profile != nil && !bytes.Contains(bytes.ReplaceAll(profile, []byte{0}, nil), []byte("sRGB")) { // in ASCII or UTF-16
		m.origin.unprofiled = true
	}
}

// AsLayer says that the values of m are only a part of those of its file, as a texture's are.
// It is then written without that file's offset and display range.
func (m *Image) AsLayer() { m.origin.layer = true }

// fitDescriptions corrects the header's metadata, moves it to where the target keeps it, and names the rest.
func (f *fitting) fitDescriptions() {
	m := &f.header.Metadata
	if f.target.format == tiffFormat {
		f.refresh()
	} else {
		microscope.Flatten(m)
		f.dropGeoreferencing()
	}
	if f.target.format != fitsFormat {
		fits.Flatten(m)
	}
	if m.Rest != "" {
		m.Lose(m.Rest)
	}
	f.fitColor()
	if f.target.format != pngFormat {
		m.Text = slices.DeleteFunc(slices.Clone(m.Text), func(t raster.Text) bool { return strings.HasPrefix(t.Key, "date:") }) // of the old file
		for _, c := range m.Chunks {
			m.Lose("the PNG chunk " + c.Name)
		}
	}
	f.target.describe(f)
	if r := m.Resolution; r.Unit > raster.NoUnit && (f.target.resolution == nil || !f.target.resolution(r)) {
		f.lose("the resolution")
	}
	if len(m.Lost) > 0 {
		f.lose(strings.Join(m.Lost, ", "))
	}
}

// refresh makes what a TIFF says about its shape and numbers true of the output.
func (f *fitting) refresh() {
	h, o := &f.header, &f.origin
	change := geo.Change{Gain: 1, Layer: o.layer}
	if !f.keepsNumbers(h) {
		oldZero, oldOne := o.stored.Span()
		zero, one := h.Sample.Span()
		change.Gain = (oldOne - oldZero) / (one - zero)
		if change.Bias = oldZero - zero*change.Gain; o.indices != nil || o.storage.Inks || o.storage.WhiteIsZero {
			change.Gain = 0
		}
	}
	if h.Geo = geo.Refresh(h.Geo, change); h.World != nil && !geo.Placed(h.Geo) {
		h.Geo = geo.Place(h.Geo, h.World)
	}
	if h.World != nil && !f.sidecars && o.beside.projection.Path != "" {
		h.Lose("the coordinate system in the .prj file")
	}
	microscope.Refresh(&h.Metadata, microscope.Output{
		Pages: f.pages, Sample: h.Sample, Rescaled: o.layer || !f.keepsNumbers(h),
		Reshaped: !f.whole || h.Turned || o.size != [3]int{h.Width, h.Height, h.Channels} || o.indices != nil && h.Channels > 1 || o.storage.Inks,
	})
	if !o.voids.declared && !f.keepsNumbers(h) {
		h.Nodata = "" // no sample could have it
	}
}

func (f *fitting) dropGeoreferencing() {
	m := &f.header.Metadata
	if len(geo.Refresh(m.Geo, geo.Change{Gain: 1})) > 0 {
		m.Lose("the georeferencing and GDAL's metadata")
	}
	if m.World != nil && !f.sidecars {
		m.Lose("the georeferencing in the world file")
	}
	if m.Nodata != "" && f.target.format != fitsFormat {
		m.Lose("the declared nodata value")
	}
}

// profileOf returns the profile of m, or one for a colour space that it states in another way and that is not sRGB.
// It reports whether that says all.
func profileOf(m *raster.Metadata, channels int) (profile []byte, ok bool) {
	if m.Profile != nil {
		return m.Profile, true
	}
	if space, stated := ifd.ColorSpace(m.Tags); stated && channels == 3 {
		return space.Profile(channels), true
	}
	return png.Profile(m.Color, channels)
}

func (f *fitting) fitColor() {
	h, t := &f.header, f.target
	if f.origin.unprofiled {
		f.warnings = append(f.warnings, "its colour profile was stripped, so colours may look different")
	}
	if png.HasSignificantBits(h.Color) && (t.format != pngFormat || !png.HoldsSignificantBits(h)) {
		h.Lose("the number of significant bits")
	}
	profile, ok := profileOf(&h.Metadata, h.Channels)
	if own, _ := png.Profile(h.Color, h.Channels); t.format == pngFormat && h.Profile == nil && own != nil {
		return // its chunks say it
	}
	if h.Profile = profile; profile != nil && (len(profile) > t.maxProfile || !icc.Describes(profile, h.Channels)) {
		h.Profile = nil
		f.lose("this colour profile")
	} else if !ok && t.format != pngFormat {
		f.lose("the colour space that the PNG names")
	}
}

func (f *fitting) describePNG() {
	if m := &f.header.Metadata; m.IPTC != nil && f.origin.format != pngFormat {
		f.warnings = append(f.warnings, "PNG has no standard place for IPTC; it was stored where ExifTool and ImageMagick find it, and other programs may not")
	}
}

// textTags are the fields of TIFF and EXIF for PNG's keywords.
var textTags = map[string]uint16{
	"title": 269, "description": ifd.TagDescription, "source": 272, "software": 305, "author": 315, "copyright": 33432,
}

// moveTexts puts each text that has a free field there.
func (f *fitting) moveTexts(fields map[string]uint16) {
	m := &f.header.Metadata
	m.Text = slices.DeleteFunc(m.Text, func(t raster.Text) bool {
		id, ok := fields[strings.ToLower(t.Key)]
		if old := raster.FindTag(m.Tags, id); !ok || old.Data != nil {
			return ok && old.Text() == t.Value
		}
		m.Tags = raster.WithTag(m.Tags, ifd.NewText(id, t.Value))
		return true
	})
}

func (f *fitting) describeTIFF() {
	f.moveTexts(textTags)
	f.moveTexts(map[string]uint16{strings.ToLower(raster.CommentKey): ifd.TagDescription})
	f.loseTexts()
}

func (f *fitting) loseTexts() {
	for _, t := range f.header.Text {
		f.header.Lose("the text " + strings.ToValidUTF8(strings.Join(strings.Fields(t.Key), " "), ""))
	}
}

func (f *fitting) describeJPEG() {
	m := &f.header.Metadata
	f.moveTexts(textTags)
	if len(ifd.Exif(m)) > jpeg.MaxExif && ifd.HasMakerNote(m.Tags) {
		m.Tags = ifd.WithoutMakerNote(m.Tags)
		m.Lose("so large a maker note")
	}
	for len(ifd.Exif(m)) > jpeg.MaxExif {
		longest := slices.MaxFunc(m.Tags, func(a, b raster.Tag) int { return a.Size() - b.Size() })
		m.Tags = raster.WithoutTags(m.Tags, longest.ID)
		m.Lose("the longest of the EXIF tags, which end at 64 kB")
	}
	if len(m.XMP) > jpeg.MaxXMP {
		m.XMP = nil
		m.Lose("XMP of over 64 kB")
	}
}

// describeComments serves the formats whose headers take comments.
func (f *fitting) describeComments() {
	m := &f.header.Metadata
	if len(m.Tags) > 0 {
		m.Lose("EXIF and descriptive tags")
	}
	if m.XMP != nil {
		m.Lose("XMP")
	}
	if m.IPTC != nil {
		m.Lose("IPTC")
	}
	if photoshop.Matters(m.Photoshop) {
		m.Lose("Photoshop's resources")
	}
}

func (f *fitting) describeNothing() {
	f.describeComments()
	f.loseTexts()
}
