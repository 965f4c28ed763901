package xmp

import (
	"bytes"
	"testing"
)

var corrected = map[string]string{
	`<d tiff:Orientation='6' exif:PixelXDimension="9" dc:a="6"/>`:                `<d tiff:Orientation='1' dc:a="6"/>`,
	`<tiff:Orientation>8</tiff:Orientation><tiff:ImageWidth>9</tiff:ImageWidth>`: `<tiff:Orientation>1</tiff:Orientation>`,
	"<a><xap:Thumbnails>\n<b>old</b></xap:Thumbnails><xmp:Thumbnails /></a>":     "<a></a>",
	"<d GCamera:MotionPhoto=\"1\"/>  \n  \n<?xpacket end=\"w\"?>\x00":            "<d/>\n<?xpacket end=\"w\"?>",
}

func TestOnlyWhatIsUntrueChanges(t *testing.T) {
	for packet, want := range corrected {
		if got := Upright(Fresh([]byte(packet))); string(got) != want {
			t.Errorf("%q became %q, want %q", packet, got, want)
		}
	}
}

func FuzzPacket(f *testing.F) {
	for packet := range corrected {
		f.Add([]byte(packet))
	}
	f.Fuzz(func(t *testing.T, packet []byte) {
		before := bytes.Clone(packet)
		if got := Upright(Fresh(packet)); len(got) > len(packet) || !bytes.Equal(packet, before) {
			t.Fatalf("%q became %q, and gave %q", before, packet, got)
		}
	})
}
