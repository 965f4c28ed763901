package netpbm

import (
	"maps"
	"slices"
	"testing"

	"chilasso/internal/format/raster"
	"chilasso/internal/format/raster/rastertest"
)

var open = rastertest.Opener(Open)

// forms are all black, white in the upper row and white, black in the lower.
var forms = map[string][]byte{
	"plain bitmap":     []byte("P1\n# note\n2 2\n1001"),
	"plain gray":       []byte("P2 2#width\r\n2\r\n7\r\n0 7\t# row\r\n07 0\r\n"),
	"plain colour":     []byte("P3\n2 2 1000 0 0 0 1000 1000 1000 1000 1000 1000 0 0 0"),
	"byte-order mark":  []byte("\xef\xbb\xbfP2 2 2 1 0 1 1 0"),
	"UTF-16":           []byte("\xff\xfeP\x001\x00 \x002\x00 \x002\x00 \x001\x000\x000\x001\x00"),
	"bitmap":           []byte("P4 2 2\n\xbf\x40"),
	"gray":             []byte("P5 2 2 10\n\x00\n\n\x00"),
	"Windows line end": []byte("P5\r\n2 2\r\n255\r\n\x00\xff\xff\x00"),
	"deep gray":        []byte("P5 2 2 1023\n\x00\x00\x03\xff\x03\xff\x00\x00"),
	"colour":           []byte("P6 2 2 1\n\x00\x00\x00\x01\x01\x01\x01\x01\x01\x00\x00\x00"),
	"PAM":              []byte("P7\nWIDTH 2\nHEIGHT 2\nDEPTH 2\nMAXVAL 1\nTUPLTYPE BLACKANDWHITE_ALPHA\nENDHDR\n\x00\x01\x01\x01\x01\x00\x00\x00"),
	"PFM":              []byte("Pf\n2 2\n1.0\n\x3f\x80\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x3f\x80\x00\x00"),
}

func TestForms(t *testing.T) {
	for name, file := range forms {
		t.Run(name, func(t *testing.T) {
			f, m := open.Read(t, file)
			rastertest.Near(t, m.Plane(m.Channels-1), 1, 0, 0, 1, 1, 0)
			rastertest.Warns(t, f.Warnings, "")
		})
	}
}

func TestSecondImageIsReported(t *testing.T) {
	f, _ := open.Read(t, slices.Repeat(forms["gray"], 2))
	rastertest.Warns(t, f.Warnings, "only the first")
}

func TestRefusals(t *testing.T) {
	for file, words := range map[string]string{
		"P2 1 1 7 8": "over the largest", "P2 1 1 0 0": "is 0", "P2 1 1 9 0.5": `"0.5"`, "P2 -1 1 9 0": "width",
		"P2 1 1 9 1 2": "more samples", "P1 1 1 2": "neither 0 nor 1", "P7\nWIDTH 1\nENDHDR\n": "lacks",
	} {
		open.Refuses(t, []byte(file), raster.ErrMalformed, words)
	}
	for _, name := range []string{"plain bitmap", "plain colour", "deep gray", "PAM", "PFM"} {
		open.RefusesCuts(t, forms[name], 0)
	}
}

func FuzzOpen(f *testing.F) { open.Fuzz(f, slices.Collect(maps.Values(forms))...) }
