package ifd

import (
	"fmt"
	"slices"

	"chilasso/internal/format/photoshop"
	"chilasso/internal/format/raster"
)

// The fields of a first directory that TIFF and EXIF share.
const (
	TagDescription = 270
	TagOrientation = 274
	TagXMP         = 700
	TagIPTC        = 33723
	TagPhotoshop   = 34377
	TagExif        = 34665
	TagProfile     = 34675
	TagNodata      = 42113

	tagGPS     = 34853
	tagInterop = 40965
)

// GeoTags are GeoTIFF's pixel scale, tie points, transformation, keys and their
// two kinds of parameter, then GDAL's metadata and the rational polynomial camera.
var GeoTags = []uint16{33550, 33922, 34264, 34735, 34736, 34737, 42112, 50844}

// layoutTags are the ranges of IDs that say how samples are stored or what their
// extremes are, point to previews, or are read apart. A new file has its own.
var layoutTags = [][2]uint16{
	{254, 266}, {273, 284}, {288, 296}, {317, 317}, {320, 330}, {332, 347}, {512, 532},
	{32995, 32998}, {TagProfile, TagProfile}, {TagNodata, TagNodata}, {50674, 50674}, {59932, 59932},
}

// plainTags are typed as bytes or long integers and are known to hold no offsets: Zeiss's microscope
// settings, image number, Windows' five texts, print settings, and ImageJ's two fields.
var plainTags = []uint16{34118, 37393, 40091, 40092, 40093, 40094, 40095, 50341, 50838, 50839}

// privateNames are for the warning about fields that cannot be moved.
var privateNames = map[uint16]string{
	33628: "MetaMorph's tags", 33629: "MetaMorph's tags", 33630: "MetaMorph's tags", 33631: "MetaMorph's tags",
	34361: "FluoView's tags", 34362: "FluoView's tags", 34412: "Zeiss's LSM tag", 37724: "Photoshop's layers",
}

// Describe puts in m what a first directory says about its image, apart from the resolution and georeferencing.
func (d *Directory) Describe(m *raster.Metadata) {
	c := copier{m: m, room: raster.MaxMetadata}
	for _, id := range d.Tags() {
		switch {
		case slices.Contains(GeoTags, id) || slices.ContainsFunc(layoutTags, func(r [2]uint16) bool { return id >= r[0] && id <= r[1] }):
		case id == TagXMP:
			m.XMP = d.Bytes(id)
		case id == TagIPTC:
			m.IPTC = photoshop.TrimIPTC(d.Bytes(id))
		case id == TagPhotoshop:
			photoshop.Apply(m, d.Bytes(id))
		case id == TagExif || id == tagGPS:
			m.Tags = c.appendDirectory(m.Tags, d, id)
		case d.mayPoint(id) && !slices.Contains(plainTags, id) || privateNames[id] != "":
			if name, ok := privateNames[id]; ok {
				m.Lose(name)
			} else {
				m.Lose(fmt.Sprint("the private tag ", id))
			}
		default:
			m.Tags = c.appendField(m.Tags, d, id)
		}
	}
	if d.second.kind == ASCII {
		other := Directory{file: d.file, fields: map[uint16]field{TagDescription: d.second}}
		m.Second = raster.Tag{Data: other.Bytes(TagDescription)}.Text()
	}
	if slices.ContainsFunc(m.Tags, func(t raster.Tag) bool { return t.ID == TagExif || t.Type == Byte || t.Type == Undefined }) {
		m.Order = d.file.Order
	}
}

// mayPoint reports whether a field's type is one in which offsets hide.
func (d *Directory) mayPoint(tag uint16) bool {
	kind := d.fields[tag].kind
	return kind == Byte || kind == Long || kind == Undefined || kind > Double
}

// A copier takes fields until their values fill its room.
type copier struct {
	m    *raster.Metadata
	room uint64
}

func (c *copier) appendField(tags []raster.Tag, d *Directory, id uint16) []raster.Tag {
	e := d.fields[id]
	if e.kind > Double || e.count > c.room/uint64(Size(e.kind)) { // only BigTIFF has such types
		c.m.Lose(fmt.Sprint("tag ", id))
		return tags
	}
	t, ok := d.Tag(id)
	if !ok {
		return tags
	}
	c.room -= uint64(len(t.Data))
	return append(tags, t)
}

// appendDirectory copies the directory that a field points to.
func (c *copier) appendDirectory(tags []raster.Tag, d *Directory, id uint16) []raster.Tag {
	at := d.Uints(id, 1)
	if len(at) == 0 || at[0] == 0 {
		return tags
	}
	inner, err := d.file.Directory(int64(at[0]))
	if err != nil {
		d.Err = err
		return tags
	}
	var fields []raster.Tag
	for _, field := range inner.Tags() {
		if id == TagExif && field == tagInterop {
			fields = c.appendDirectory(fields, inner, field)
		} else {
			fields = c.appendField(fields, inner, field)
		}
	}
	if i := slices.IndexFunc(fields, func(t raster.Tag) bool { return t.ID == tagMakerNote && len(t.Data) > 8 }); i >= 0 && id == TagExif {
		d.file.placeNote(&fields[i], int64(d.file.number(inner.fields[tagMakerNote].value)), c.m)
	}
	if inner.Err != nil {
		d.Err = inner.Err
	}
	if fields == nil {
		return tags
	}
	return append(tags, raster.Tag{ID: id, Type: Long, Fields: fields})
}
