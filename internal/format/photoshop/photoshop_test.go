package photoshop

import (
	"bytes"
	"testing"

	"chilasso/internal/format/raster"
)

const (
	caption   = "\x1c\x02\x78\x00\x02a\x00"
	captions  = "8BIM\x04\x04\x00\x00\x00\x00\x00\x07" + caption + "\x00"
	thumbnail = "8BIM\x04\x0c\x00\x00\x00\x00\x00\x02ab"
	path      = "8BIM\x07\xd0\x02cd\x00\x00\x00\x00\x01e\x00"
)

func TestResources(t *testing.T) {
	var m raster.Metadata
	if Apply(&m, []byte(thumbnail+path+captions)); string(m.IPTC) != caption || string(Block(&m)) != captions+path || m.Lost != nil {
		t.Errorf("got the IPTC %q and the block %q, and lost %q", m.IPTC, Block(&m), m.Lost)
	}
	if DropPaths(&m); m.Photoshop != nil || len(m.Lost) != 1 {
		t.Errorf("without paths there is %q, and %q is lost", m.Photoshop, m.Lost)
	}
	if got := TrimIPTC([]byte(caption + "\x00\x00\x00")); string(got) != caption {
		t.Errorf("the padded IPTC became %q", got)
	}
}

func FuzzBlock(f *testing.F) {
	f.Add([]byte(thumbnail + path + captions))
	f.Fuzz(func(t *testing.T, block []byte) {
		var m, again raster.Metadata
		Apply(&m, block)
		if Apply(&again, Block(&m)); again.Lost != nil || !bytes.Equal(again.IPTC, m.IPTC) || !bytes.Equal(again.Photoshop, m.Photoshop) {
			t.Fatalf("%+v came back as %+v", m, again)
		}
	})
}
