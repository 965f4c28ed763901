package xmp

import (
	"bytes"
	"strings"
	"testing"

	"chilasso/internal/format/raster"
)

func upright(packet []byte, orientation int) []byte {
	m := raster.Metadata{XMP: Fresh(packet)}
	Upright(&m, orientation)
	return m.XMP
}

var corrected = map[string]string{
	`<a own:Copy="/9j/` + strings.Repeat("AAAA&#xA;", 40) + `"/>`:                `<a own:Copy=""/>`,
	`<d tiff:Orientation='6' exif:PixelXDimension="9" dc:a="6"/>`:                `<d tiff:Orientation='1' dc:a="6"/>`,
	`<tiff:Orientation>8</tiff:Orientation><tiff:ImageWidth>9</tiff:ImageWidth>`: `<tiff:Orientation>1</tiff:Orientation>`,
	"<a><xap:Thumbnails>\n<b>old</b></xap:Thumbnails><xmp:Thumbnails /></a>":     "<a></a>",
	"<d GCamera:MotionPhoto=\"1\"/>  \n  \n<?xpacket end=\"w\"?>\x00":            "<d/>\n<?xpacket end=\"w\"?>",
}

func TestOnlyWhatIsUntrueChanges(t *testing.T) {
	for packet, want := range corrected {
		if got := upright([]byte(packet), 6); string(got) != want {
			t.Errorf("%q became %q, want %q", packet, got, want)
		}
	}
}

func TestRegionsTurnWithTheImage(t *testing.T) {
	const packet = `<mwg-rs:Regions><a stArea:x="0.25" stArea:w="0.1"><stArea:y>0.125</stArea:y></a></mwg-rs:Regions>`
	for orientation, want := range map[int]string{
		2: `<a stArea:x="0.75" stArea:w="0.1"><stArea:y>0.125</stArea:y>`,
		3: `<a stArea:x="0.75" stArea:w="0.1"><stArea:y>0.875</stArea:y>`,
		5: `<a stArea:y="0.25" stArea:h="0.1"><stArea:x>0.125</stArea:x>`,
		6: `<a stArea:y="0.25" stArea:h="0.1"><stArea:x>0.875</stArea:x>`,
		8: `<a stArea:y="0.75" stArea:h="0.1"><stArea:x>0.125</stArea:x>`,
	} {
		if got := string(upright([]byte(packet), orientation)); !strings.Contains(got, want) {
			t.Errorf("orientation %d gave %s, want %s", orientation, got, want)
		}
	}
}

func FuzzPacket(f *testing.F) {
	for packet := range corrected {
		f.Add([]byte(packet))
	}
	f.Fuzz(func(t *testing.T, packet []byte) {
		before := bytes.Clone(packet)
		if got := upright(packet, 6); len(got) > len(packet) && !regions.Match(packet) || !bytes.Equal(packet, before) {
			t.Fatalf("%q became %q, and gave %q", before, packet, got)
		}
	})
}
