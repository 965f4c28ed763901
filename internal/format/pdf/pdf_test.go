package pdf

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	stdjpeg "image/jpeg"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"chilasso/internal/format/fax"
	"chilasso/internal/format/jbig2"
	"chilasso/internal/format/raster"
	"chilasso/internal/format/raster/rastertest"
)

const (
	side     = 32
	whole    = "q 72 0 0 72 0 0 cm /A Do Q "
	grayDict = "/ColorSpace/DeviceGray/BitsPerComponent 8"
	bitDict  = "/ColorSpace/DeviceGray/BitsPerComponent 1"
)

var open = rastertest.Opener(Open)

func stream(entries string, data []byte) string {
	return fmt.Sprintf("<<%s/Length %d>>\nstream\n%s\nendstream", entries, len(data), data)
}

func imageOf(entries string, data []byte) string {
	return stream(fmt.Sprintf("/Type/XObject/Subtype/Image/Width %d/Height %[1]d%s", side, entries), data)
}

// fileOf has one page of an inch, with further entries and a drawing. The objects are numbered from 5, and the first two are /A and /B.
func fileOf(entries, drawing string, objects ...string) []byte {
	objects = append([]string{
		"<</Type/Catalog/Pages 2 0 R/Own<</Title(Chapter \\(1\\))/Key#20Name 0.25>>>>",
		"<</Type/Pages/Count 1/Kids[3 0 R]/MediaBox[0 0 72 72]/Resources<</XObject<</A 5 0 R/B 6 0 R>>>>>>",
		"<</Type/Page/Parent 2 0 R/Contents 4 0 R" + entries + ">>", stream("", []byte(drawing)),
	}, objects...)
	file, table := []byte("%PDF-1.5\n"), "0000000000 65535 f \n"
	for i, o := range objects {
		table += fmt.Sprintf("%010d 00000 n \n", len(file))
		file = fmt.Appendf(file, "%d 0 obj\n%s\nendobj\n", i+1, o)
	}
	return fmt.Appendf(file, "xref\n0 %d\n%strailer\n<</Size %[1]d/Root 1 0 R>>\nstartxref\n%[3]d\n%%%%EOF\n", len(objects)+1, table, len(file))
}

// halves returns rows whose left and right halves repeat some bytes.
func halves(left, right string, bits int) []byte {
	n := side * bits / 16
	return bytes.Repeat(append(bytes.Repeat([]byte(left), n/len(left)), bytes.Repeat([]byte(right), n/len(right))...), side)
}

var grayImage = imageOf(grayDict, halves("\x00", "\xff", 8))

// kinds are images that are black on the left and white on the right.
func kinds() map[string]string {
	var photo bytes.Buffer
	_ = stdjpeg.Encode(&photo, &image.Gray{Pix: halves("\x00", "\xff", 8), Stride: side, Rect: image.Rect(0, 0, side, side)}, &stdjpeg.Options{Quality: 100})
	ink, paper := halves("\xff", "\x00", 1), halves("\x00", "\xff", 1)
	const group4 = "/Filter/CCITTFaxDecode/DecodeParms<</K -1/Columns 32"
	return map[string]string{
		"gray":      grayImage,
		"deep RGB":  imageOf("/ColorSpace/DeviceRGB/BitsPerComponent 16/Filter/FlateDecode", deflate(halves("\x00", "\xff", 48))),
		"four bits": imageOf("/ColorSpace/DeviceGray/BitsPerComponent 4", halves("\x00", "\xff", 4)),
		"reversed":  imageOf(grayDict+"/Decode[1 0]", halves("\xff", "\x00", 8)),
		"palette":   imageOf("/ColorSpace[/Indexed/DeviceRGB 2<ffffff808080000000>]/BitsPerComponent 2", halves("\xaa", "\x00", 2)),
		"two inks":  imageOf("/ColorSpace[/Indexed/DeviceRGB 1(\\377\\377\\377\\0\\0\\0)]/BitsPerComponent 1", ink),
		"stencil":   imageOf("/ImageMask true", paper),
		"JPEG":      imageOf(grayDict+"/Filter[/FlateDecode/DCTDecode]", deflate(photo.Bytes())),
		"Group 4":   imageOf(bitDict+group4+">>", fax.Encode(ink, side, side)),
		"BlackIs1":  imageOf(bitDict+"/Decode[1 0]"+group4+"/BlackIs1 true>>", fax.Encode(ink, side, side)),
		"JBIG2":     imageOf(bitDict+"/Filter/JBIG2Decode", jbig2.Encode(ink, side, side)),
	}
}

func rewritten(t testing.TB, f *raster.File, m *raster.Image, strip bool) ([]byte, []string) {
	t.Helper()
	var out bytes.Buffer
	w := f.Container.(*Document).Rewrite(&out, strip)
	h := m.Header
	h.WhiteIsZero = false
	err := w.Add(raster.NewRows(t.Context(), m, h))
	warnings, closeErr := w.Close()
	if err = errors.Join(err, closeErr); err != nil {
		t.Fatal(err)
	}
	return out.Bytes(), warnings
}

// paint gives the block in the top left corner a value.
func paint(m *raster.Image, v float32) {
	for c := range m.Channels {
		for y := range 8 {
			raster.Fill(m.Plane(c)[y*side:][:8], v)
		}
	}
}

// rendered returns the levels that Poppler shows in the top left, bottom left and bottom right corners, or nil if it is not installed.
func rendered(t *testing.T, file []byte) []float32 {
	t.Helper()
	if _, err := exec.LookPath("pdftoppm"); err != nil {
		return nil
	}
	path := filepath.Join(t.TempDir(), "a.pdf")
	if err := os.WriteFile(path, file, 0o600); err != nil {
		t.Fatal(err)
	}
	out, err := exec.Command("pdftoppm", "-gray", "-r", fmt.Sprint(side), path).CombinedOutput()
	if err != nil || !bytes.HasPrefix(out, []byte("P5")) {
		t.Fatalf("pdftoppm: %v: %.200q", err, out)
	}
	pix := out[len(out)-side*side:]
	return []float32{float32(pix[2*side+2]), float32(pix[30*side+2]), float32(pix[30*side+30])}
}

func TestEveryKindOfImageIsReadAndPutBack(t *testing.T) {
	for name, object := range kinds() {
		t.Run(name, func(t *testing.T) {
			file := fileOf("", whole, object)
			f, m := open.Read(t, file)
			rastertest.Near(t, m.Pix[side/2-1:][:2], 255, 0, 0, 255)
			if same, _ := rewritten(t, f, m, false); !bytes.Equal(same, file) || f.Resolution.X != side {
				t.Errorf("the unchanged file differs, or has the resolution %v", f.Resolution)
			}
			for _, level := range []float64{255, 128} {
				if paint(m, float32(level/255)); level == 128 && m.Sample.Bits == 1 {
					m.Sample = raster.Uint(8)
				}
				out, warnings := rewritten(t, f, m, false)
				rastertest.Warns(t, warnings, "")
				_, got := open.Read(t, out)
				rastertest.Near(t, []float32{got.Pix[0], got.Pix[8], got.Pix[side-1]}, 255, 0.01, level, 0, 255)
				if shown := rendered(t, out); shown != nil {
					rastertest.Near(t, shown, 1, 1, level, 0, 255)
				}
				for _, kept := range []string{"CCITTFaxDecode", "JBIG2Decode", "DCTDecode", "Indexed", "ImageMask"} {
					if got.Sample != m.Sample || level == 255 && bytes.Contains(out, []byte(kept)) != bytes.Contains(file, []byte(kept)) {
						t.Errorf("it has %v samples, or differs in %s", got.Sample, kept)
					}
				}
			}
		})
	}
}

func TestOldPixelsAreGoneAndAllElseStays(t *testing.T) {
	old := strings.Repeat("old pixels, old!", side*side/16)
	const text = "BT (a string with Q and \\) in it) Tj ET % and /B Do\n"
	file := fileOf("/Thumb 7 0 R/PieceInfo<</Editor 8 0 R>>/Metadata 9 0 R/Annots[<</FS<</EF<<>>>>/V<</ByteRange[0 1]>>>>]", text+whole,
		imageOf(grayDict+"/Alternates[<</Image 10 0 R>>]", []byte(old)), "null", stream("", []byte("old thumbnail")), stream("", []byte("old layers")),
		stream("/Subtype/XML", []byte("<x>Title<xmp:Thumbnails>old</xmp:Thumbnails></x>")), stream("", []byte("old alternate")), stream("", []byte("old revision")))
	f, m := open.Read(t, file)
	raster.Fill(m.Pix, 1)
	out, warnings := rewritten(t, f, m, false)
	for _, kept := range []string{text, `/Key#20Name 0.25/Title (Chapter \(1\))`, "<x>Title</x>"} {
		if !bytes.Contains(out, []byte(kept)) || bytes.Contains(out, []byte("old")) {
			t.Fatalf("it lacks %q, or has something old: %q", kept, out)
		}
	}
	for _, about := range []string{"alternate", "private data", "attached", "signature"} {
		rastertest.Warns(t, warnings, about)
	}
	if stripped, _ := rewritten(t, f, m, true); bytes.Contains(stripped, []byte("<x>")) {
		t.Error("the XMP was not stripped")
	}
	f.Container.(*Document).packed = true
	packed, _ := rewritten(t, f, m, false)
	if again, _ := open.Read(t, packed); !again.Container.(*Document).packed || bytes.Contains(packed, []byte("Chapter")) {
		t.Error("its objects are not in streams")
	}
}

func TestWhatCountsAsAScan(t *testing.T) {
	form := stream("/Subtype/Form/Matrix[72 0 0 72 0 0]", []byte("/A Do"))
	for _, c := range []struct {
		drawing, second string
		scans           int
		warning         string
	}{
		{whole + "q 9 0 0 9 0 0 cm /B Do Q", grayImage, 1, ""},
		{"q 72 0 0 66 0 0 cm /A Do Q q 72 0 0 6 0 66 cm /B Do Q", grayImage, 2, ""},
		{"q 72 0 0 70 0 2 cm /A Do Q /B Do", grayImage, 1, ""},
		{"/B Do /B Do", form, 1, ""},
		{"9 0 0 9 0 0 cm /A Do", "null", 0, ""},
		{whole + "q 72 0 0 36 0 0 cm /B Do Q", grayImage, 0, "page 1 is left as it is: it is one layer"},
		{"72 0 0 36 0 0 cm /A Do 1 0 0 1 0 1 cm /B Do", imageOf("/Filter/JPXDecode", nil), 1, "JPEG 2000"},
		{"72 0 0 72 0 0 cm /B Do", imageOf("/ColorSpace/DeviceCMYK", nil), 0, "DeviceCMYK"},
		{"1 0 0 rg 72 0 0 72 0 0 cm /B Do", imageOf("/ImageMask true", nil), 0, "in colour"},
		{"72 0 0 72 0 0 cm BI /W 1/H 1 ID (\xffEI\x00 EI", "null", 0, "inside the page's drawing"},
		{"/B Do", stream("/Subtype/Form", []byte("/B Do")), 0, "nested"},
	} {
		file := fileOf("", c.drawing, grayImage, c.second)
		d, err := Parse(io.NewSectionReader(bytes.NewReader(file), 0, int64(len(file))))
		if err != nil || len(d.scans) != c.scans {
			t.Fatalf("%q gave %+v and %v, want %d scans", c.drawing, d, err, c.scans)
		}
		rastertest.Warns(t, d.warnings, c.warning)
	}
}

func TestADamagedScanAmongOthersIsLeft(t *testing.T) {
	file := fileOf("", "72 0 0 36 0 0 cm /A Do 1 0 0 1 0 1 cm /B Do", imageOf(grayDict, []byte("short")), grayImage)
	f, m := open.Read(t, file)
	rastertest.Warns(t, f.Warnings, "fewer pixels")
	if out, _ := rewritten(t, f, m, false); !bytes.Equal(out, file) || m.Pix[0] == m.Pix[0] {
		t.Error("it was replaced, or its pixels are not missing")
	}
}

func TestAWrongLengthIsCorrected(t *testing.T) {
	_, m := open.Read(t, bytes.Replace(fileOf("", whole, grayImage), []byte("/Length 1024"), []byte("/Length 1000"), 1))
	rastertest.Near(t, m.Pix[len(m.Pix)-1:], 1, 0, 1)
}

func TestRefusals(t *testing.T) {
	open.Refuses(t, fileOf("", "BT ET"), raster.ErrUnsupported, "no scan")
	open.Refuses(t, fileOf("", whole, imageOf("/Filter/JPXDecode", nil)), raster.ErrUnsupported, "JPEG 2000")
	open.Refuses(t, fileOf("", whole, imageOf(grayDict, []byte("short"))), raster.ErrMalformed, "fewer pixels")
	open.Refuses(t, []byte("%PDF-1.4\nnothing"), raster.ErrMalformed, "cannot be parsed")
	key := "<" + strings.Repeat("ab", 32) + ">"
	locked := fileOf("", whole, grayImage, "<</Filter/Standard/V 1/R 2/P -4/O"+key+"/U"+key+">>")
	open.Refuses(t, bytes.Replace(locked, []byte("/Root"), []byte("/Encrypt 6 0 R/ID[<00><00>]/Root"), 1), raster.ErrUnsupported, "password")
}

func TestANewFileHasAPageOfEachImagesSize(t *testing.T) {
	var out bytes.Buffer
	w := NewWriter(&out)
	var want []*raster.Image
	for _, name := range []string{"deep RGB", "Group 4"} {
		_, m := open.Read(t, fileOf("", whole, kinds()[name]))
		m.WhiteIsZero, m.Resolution.X, want = false, 300, append(want, m)
		if err := w.Add(raster.NewRows(t.Context(), m, m.Header)); err != nil {
			t.Fatal(err)
		}
	}
	if _, err := w.Close(); err != nil {
		t.Fatal(err)
	}
	first, _ := open.Read(t, out.Bytes())
	for i, m := range want {
		f, _ := first.Page(i, true)
		if got := raster.New(f.Header); f.Decode(got) != nil || !slices.Equal(got.Pix, m.Pix) || f.Resolution != m.Resolution || f.Number != i+1 {
			t.Errorf("page %d differs, at %v", f.Number, f.Resolution)
		}
	}
}

func TestPagesAreSpelledAsRanges(t *testing.T) {
	if got := spell([]int{6, 0, 1, 2, 2, 8, 9}); got != "pages 1-3, 7, 9-10" {
		t.Error(got)
	}
}

// fuzz wants a file that can be read to be written, or refused as damaged.
func fuzz(t *testing.T, file []byte) {
	src := io.NewSectionReader(bytes.NewReader(file), 0, int64(len(file)))
	f, err := Open(src)
	if err != nil || f.Width > 1<<14/f.Height {
		return
	}
	m := raster.New(f.Header)
	if f.Decode(m) != nil {
		return
	}
	m.Pix[0], m.WhiteIsZero = 1-m.Pix[0], false
	var out bytes.Buffer
	w := f.Container.(*Document).Rewrite(&out, true)
	if err := w.Add(raster.NewRows(t.Context(), m, m.Header)); err != nil {
		t.Fatal(err)
	}
	if _, err := w.Close(); err != nil && !errors.Is(err, raster.ErrMalformed) {
		t.Fatal(err)
	}
}

func FuzzFile(f *testing.F) {
	f.Add(fileOf("", whole, grayImage))
	f.Add(fileOf("/Thumb 6 0 R", whole, kinds()["Group 4"], "[1 (a) <</b null>>]"))
	f.Fuzz(fuzz)
}

// FuzzPage keeps the file's table whole, so that the search reaches the drawing and the images.
func FuzzPage(f *testing.F) {
	for _, object := range kinds() {
		f.Add(whole+"BI ID EI (a) Tj", object)
	}
	f.Fuzz(func(t *testing.T, drawing, object string) { fuzz(t, fileOf("", drawing, object)) })
}
