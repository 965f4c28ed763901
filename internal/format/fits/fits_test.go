package fits

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"chilasso/internal/format/raster"
	"chilasso/internal/format/raster/rastertest"
)

var open = rastertest.Opener(Open)

// unitOf spells cards that are given as KEY=VALUE, with | between them.
func unitOf(list, data string) []byte {
	var header string
	for item := range strings.SplitSeq(list, "|") {
		key, value, _ := strings.Cut(item, "=")
		header += card(key, value)
	}
	return fmt.Appendf(nil, "%-2880s%s%s", header+"END", data, make([]byte, padded(int64(len(data)))-int64(len(data))))
}

const (
	pair      = "|NAXIS=2|NAXIS1=2|NAXIS2=1"
	extension = "XTENSION='IMAGE   '|BITPIX=8" + pair + "|PCOUNT=0|GCOUNT=1|EXTNAME="
)

var survey = slices.Concat(
	unitOf("SIMPLE=T|BITPIX=8|NAXIS=0|EXTEND=T|OBSERVER='Ann'", ""),
	unitOf(extension+"'CCD1'", "\x01\x02"), unitOf(extension+"'ERR'", "\x03\x04"), unitOf(extension+"'CCD2'|CRVAL1=83.8", "\x05\x06"),
	unitOf("XTENSION='BINTABLE'|BITPIX=8"+pair+"|PCOUNT=3|GCOUNT=1", "table"))

func rewritten(t testing.TB, f *raster.File, strip bool, edit func(*raster.Image)) ([]byte, []string, error) {
	var out bytes.Buffer
	w := f.Container.(*Document).Rewrite(&out, strip)
	for i := range f.Pages {
		page, _ := f.Page(i, true)
		m := raster.New(page.Header)
		if err := page.Decode(m); err != nil {
			return nil, nil, err
		}
		edit(m)
		if err := w.Add(raster.NewRows(t.Context(), m, m.Header)); err != nil {
			return nil, nil, err
		}
	}
	warnings, err := w.Close()
	return out.Bytes(), warnings, err
}

func TestNumbersOfEveryTypeComeBackByteForByte(t *testing.T) {
	for _, c := range []struct {
		cards, data, nodata string
		sample              raster.Sample
		want                [2]float64
	}{
		{"8" + pair, "\x01\xff", "", raster.Uint(8), [2]float64{1, 255}},
		{"8" + pair + "|BZERO=-128", "\x01\xff", "", raster.Int(8), [2]float64{-127, 127}},
		{"16" + pair + "|BZERO=3.2768D4|BLANK=-32768", "\x80\x00\x00\x01", "0", raster.Uint(16), [2]float64{0, 32769}},
		{"16" + pair + "|BSCALE=0.5|BZERO=32768|BLANK=-1", "\xff\xff\x00\x01", "-1", raster.Int(16), [2]float64{-1, 1}},
		{"32" + pair + "|BZERO=2147483648", "\x80\x00\x00\x07\x7f\xff\xff\xfe", "", raster.Uint(32), [2]float64{7, 1<<32 - 2}},
		{"-32" + pair, "\x3f\xc0\x00\x00\xc0\x00\x00\x00", "", raster.Real(32), [2]float64{1.5, -2}},
		{"-64" + pair, "\x3f\xf8\x00\x00\x00\x00\x00\x01\xc0\x00\x00\x00\x00\x00\x00\x00", "", raster.Real(64), [2]float64{1.5, -2}},
	} {
		file := unitOf("SIMPLE=T|BITPIX="+c.cards, c.data)
		f, m := open.Read(t, file)
		if f.Sample != c.sample || f.Nodata != c.nodata || m.Pix[0] != c.sample.Scale(c.want[0]) || m.Pix[1] != c.sample.Scale(c.want[1]) {
			t.Errorf("%s gave %v samples %v, and the nodata %q", c.cards, f.Sample, m.Pix, f.Nodata)
		}
		if out, _, err := rewritten(t, f, false, func(*raster.Image) {}); err != nil || !bytes.Equal(out, file) {
			t.Errorf("%s came back as %.500q, with %v", c.cards, out, err)
		}
	}
}

func TestOnlyImagesOfTheFirstKindArePages(t *testing.T) {
	f, _ := open.Read(t, survey)
	out, warnings, err := rewritten(t, f, false, func(m *raster.Image) { m.Pix[0] = 1 })
	want := bytes.Replace(bytes.Replace(survey, []byte("\x01\x02"), []byte("\xff\x02"), 1), []byte("\x05\x06"), []byte("\xff\x06"), 1)
	if err != nil || f.Pages != 2 || !bytes.Equal(out, want) {
		t.Errorf("it has %d pages, and differs elsewhere, with %v", f.Pages, err)
	}
	rastertest.Warns(t, warnings, `"ERR"`)
	stripped, _, _ := rewritten(t, f, true, func(m *raster.Image) { m.Cards = Scaling(m.Cards) })
	if bytes.Contains(stripped, []byte("Ann")) || len(stripped) != 4*blockSize {
		t.Errorf("stripped, it has %d bytes", len(stripped))
	}
	open.Read(t, stripped)
}

func TestACubeIsAStack(t *testing.T) {
	f, _ := open.Read(t, unitOf("SIMPLE=T|BITPIX=8|NAXIS=5|NAXIS1=1|NAXIS2=1|NAXIS3=2|NAXIS4=1|NAXIS5=3", "abcdef")[:blockSize+6])
	last, _ := f.Page(5, true)
	m := raster.New(last.Header)
	if err := last.Decode(m); err != nil || f.Pages != 6 || !slices.Equal(f.Axes, []int{3, 2}) {
		t.Fatalf("%d pages on the axes %v, with %v", f.Pages, f.Axes, err)
	}
	rastertest.Near(t, m.Pix, 255, 0, 'f')
}

func TestCardsThatBecomeUntrueAreDropped(t *testing.T) {
	for want, change := range map[string][2]bool{"BSCALE BZERO OBJECT": {}, "BSCALE OBJECT": {false, true}, "OBJECT": {true, false}} {
		f, _ := open.Read(t, unitOf("SIMPLE=T|BITPIX=8"+pair+"|BSCALE=2|BZERO=5|DATAMAX=9|CHECKSUM='x'|OBJECT='M42'", "ab"))
		Refresh(&f.Metadata, change[0], change[1])
		var got []string
		for _, card := range cards(f.Cards).without(layoutKeys) {
			got = append(got, keyOf(card))
		}
		if rastertest.Warns(t, f.Lost, "checksums"); strings.Join(got, " ") != want {
			t.Errorf("%v are left, want %s", got, want)
		}
	}
}

func TestRefusals(t *testing.T) {
	empty := unitOf("SIMPLE=T|BITPIX=8|NAXIS=0", "")
	open.Refuses(t, empty, raster.ErrUnsupported, "no image")
	open.Refuses(t, append(empty, unitOf("XTENSION='BINTABLE'|BITPIX=8"+pair+"|ZIMAGE=T", "ab")...), raster.ErrUnsupported, "funpack")
	open.Refuses(t, unitOf("SIMPLE=T|BITPIX=12"+pair, "abc"), raster.ErrMalformed, "BITPIX")
	open.Refuses(t, unitOf("SIMPLE=T|BITPIX=8|NAXIS=2|NAXIS1=2", "ab"), raster.ErrMalformed, "NAXIS2")
	open.Refuses(t, unitOf("SIMPLE=T|BITPIX=8"+pair, "ab")[:blockSize+1], raster.ErrTruncated, "")
}

func FuzzOpen(f *testing.F) {
	f.Add("SIMPLE=T|BITPIX=16|NAXIS=3|NAXIS1=1|NAXIS2=1|NAXIS3=2|BZERO=32768|BLANK=3", extension+"'SCI'", "abcd")
	f.Fuzz(func(t *testing.T, first, second, data string) {
		file := append(unitOf(first, data), unitOf(second, data)...)
		if open.Check(t, file) == nil {
			return
		}
		f, _ := open.Read(t, file)
		if out, _, err := rewritten(t, f, false, func(*raster.Image) {}); err == nil {
			open.Read(t, out)
		} else if !errors.Is(err, raster.ErrMalformed) {
			t.Fatal(err)
		}
	})
}
