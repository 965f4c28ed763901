package imgio

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io/fs"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"chilasso/internal/format/ifd"
	"chilasso/internal/format/raster"
	"chilasso/internal/format/raster/rastertest"
)

// noise returns an image of random stored samples, as if it had been read from a file.
func noise(s raster.Sample, channels int, alpha bool) *Image {
	r := raster.New(raster.Header{Width: 7, Height: 5, Channels: channels, HasAlpha: alpha, Sample: s})
	random, raw := rand.New(rand.NewPCG(1, 2)), make([]uint64, r.Width*r.Samples())
	for y := range r.Height {
		for i := range raw {
			switch raw[i] = random.Uint64() >> (64 - s.Bits); {
			case s == raster.Real(64):
				raw[i] = math.Float64bits(random.Float64())
			case s.Kind == raster.Float:
				raw[i], _ = s.Raw(random.Float32())
			case s.Kind == raster.Unsigned:
				raw[i] = min(raw[i], s.Max)
			}
		}
		r.SetRow(y, raw)
	}
	return fromRaster(r)
}

func encoded(t testing.TB, name string, m *Image) ([]byte, []string) {
	t.Helper()
	var file bytes.Buffer
	warnings, err := Encode(t.Context(), &file, name, m)
	if err != nil {
		t.Fatal(err)
	}
	return file.Bytes(), warnings
}

func decoded(t testing.TB, file []byte) (*Image, []string) {
	t.Helper()
	m, warnings, err := Decode(t.Context(), bytes.NewReader(file), int64(len(file)), Limits{})
	if err != nil {
		t.Fatal(err)
	}
	return m, warnings
}

func saved(t testing.TB, name string, data []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, data, 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

func mentions(t testing.TB, err error, words ...string) {
	t.Helper()
	for _, w := range words {
		if err == nil || !strings.Contains(err.Error(), w) {
			t.Errorf("got the error %v, want one with %q", err, w)
		}
	}
}

func TestRoundTripsAreExact(t *testing.T) {
	usual := []raster.Sample{raster.Uint(8), raster.Uint(16)}
	wide := append(usual, raster.Uint(32), raster.Uint(64), raster.Int(8), raster.Int(16), raster.Int(32), raster.Real(16), raster.Real(32), raster.Real(64))
	for name, samples := range map[string][]raster.Sample{
		"a.png": usual, "a.pam": usual, "a.pnm": append(usual, raster.Sample{Bits: 16, Max: 1000}), "a.pfm": {raster.Real(32)},
		"a.TIF": append(wide, raster.Uint(12), raster.Uint(24)), "a.npy": wide,
	} {
		for _, s := range samples {
			for _, n := range []int{1, 2, 3, 4} {
				alpha := n%2 == 0 && targets[extension(name)].alpha && s.Kind == raster.Unsigned && s.Bits <= 16
				want := noise(s, n-1+n%2, alpha)
				want.origin.format = npyFormat
				derived := want.Like()
				copy(derived.Pix, want.Pix)
				file, warnings := encoded(t, name, derived)
				got, _ := decoded(t, file)
				same := got.sample() == s && slices.Equal(got.Pix, want.Pix) && slices.Equal(got.Alpha, want.Alpha)
				if !same || !slices.Equal(got.origin.exact, want.origin.exact) || warnings != nil {
					t.Errorf("%s of %d %v samples came back changed, with the warnings %q", name, n, s, warnings)
				}
			}
		}
	}
}

func TestOnlyChangedPixelsLoseTheirExtraDigits(t *testing.T) {
	m := noise(raster.Real(64), 1, false)
	edited := m.Clone()
	edited.Pix[0] = 0.25
	file, _ := encoded(t, "a.tif", edited)
	got, _ := decoded(t, file)
	if got.origin.exact[0] != math.Float64bits(0.25) || !slices.Equal(got.origin.exact[1:], m.origin.exact[1:]) || m.Pix[0] == 0.25 {
		t.Errorf("got %x from %x", got.origin.exact, m.origin.exact)
	}
}

func profile(space string, size int) []byte {
	return append([]byte("0123456789abcdef"+space), bytes.Repeat([]byte("profile"), size/7)...)
}

func TestMetadataPassesThrough(t *testing.T) {
	m := noise(raster.Uint(8), 3, false)
	m.origin.metadata = raster.Metadata{
		Resolution: raster.Resolution{X: 254, Y: 127, Unit: raster.Inch}, Profile: profile("RGB ", 150_000),
		Geo: []raster.Tag{ifd.NewTag(34735, ifd.Short, 1, 1, 0, 0)}, Nodata: "255",
	}
	m.findDeclaredVoids()
	for _, name := range []string{"a.tif", "a.png", "a.jpg"} {
		file, warnings := encoded(t, name, m.Like())
		got, _ := decoded(t, file)
		meta := got.origin.metadata
		if x, y := meta.Resolution.In(raster.Inch); math.Abs(x-254)+math.Abs(y-127) > 1e-9 || !bytes.Equal(meta.Profile, m.origin.metadata.Profile) {
			t.Errorf("%s has %v and a profile of %d bytes", name, meta.Resolution, len(meta.Profile))
		}
		if name != "a.tif" {
			rastertest.Warns(t, warnings, "georeferencing")
		} else if !reflect.DeepEqual(meta, m.origin.metadata) || warnings != nil {
			t.Errorf("TIFF has %v and %q, with the warnings %q", meta.Geo, meta.Nodata, warnings)
		}
	}
}

func TestLossesAreWarnedOf(t *testing.T) {
	m := noise(raster.Real(32), 3, true)
	m.origin.metadata = raster.Metadata{Resolution: raster.Resolution{X: 1, Y: 1, Unit: raster.Inch}, Profile: profile("RGB ", 0)}
	for _, c := range [][2]string{
		{"a.png", "32-bit float samples"}, {"a.jpg", "lossy"}, {"a.jpg", "transparency"},
		{"a.pgm", "keep colour"}, {"a.npy", "resolution"}, {"a.ppm", "profile"}, {"a.pbm", "1-bit"}, {"a.tif", ""},
	} {
		_, warnings := encoded(t, c[0], m)
		rastertest.Warns(t, warnings, c[1])
	}
}

func TestValuesThatIntegersCannotHold(t *testing.T) {
	m := &Image{Width: 4, Height: 1, Channels: 1, Pix: []float32{nan, -1, 2, 0.6}}
	for name, middle := range map[string]float64{"a.png": 0.6, "a.pbm": 1} {
		file, warnings := encoded(t, name, m)
		got, _ := decoded(t, file)
		rastertest.Near(t, got.Pix, 1, 0, 0, 0, 1, middle)
		rastertest.Warns(t, warnings, "2 of 4 samples")
		rastertest.Warns(t, warnings, "missing")
	}
}

func TestJPEGKeepsColors(t *testing.T) {
	for _, color := range [][]float32{{0.4}, {0.8, 0.4, 0.2}} {
		m := New(2, 1, len(color))
		for c, v := range color {
			raster.Fill(m.Plane(c), v)
		}
		file, _ := encoded(t, "a.jpg", m)
		got, _ := decoded(t, file)
		for c, v := range color {
			rastertest.Near(t, got.Plane(c), 1, 0.005, float64(v), float64(v))
		}
	}
}

func TestOpaqueAlphaIsNilButIsWrittenBack(t *testing.T) {
	m, _ := decoded(t, []byte("P7 WIDTH 1 HEIGHT 1 DEPTH 2 MAXVAL 255 ENDHDR\n\x07\xff"))
	if file, _ := encoded(t, "a"+m.Extension(), m); m.Alpha != nil || !bytes.HasSuffix(file, []byte("GRAYSCALE_ALPHA\nENDHDR\n\x07\xff")) {
		t.Errorf("got the alpha %v and the file %q", m.Alpha, file)
	}
}

func TestOddFloatsAreWarnedOf(t *testing.T) {
	m := noise(raster.Real(64), 1, false)
	for i := range m.Pix {
		m.Pix[i], m.origin.exact[i] = 1e9, math.Float64bits(1e9+float64(i)/8)
	}
	m.Pix[0] = float32(math.Inf(-1))
	file, _ := encoded(t, "a.tif", m)
	got, warnings := decoded(t, file)
	rastertest.Warns(t, warnings, "too close together")
	if rastertest.Warns(t, warnings, "infinite"); got.Pix[0] == got.Pix[0] {
		t.Errorf("infinity was read as %v", got.Pix[0])
	}
}

func TestFormatComesFromContent(t *testing.T) {
	for _, c := range [][3]string{
		{"a.jpg", "é =[1]*.png", ".png"}, {"a.tif", "scan", ".tif"}, {"a.tif", "a.TIFF", ".tiff"},
		{"a.pbm", "a.pbm", ".pgm"}, {"a.ppm", "a.jpg", ".ppm"}, {"a.pfm", "a.pfm", ".pfm"}, {"a.npy", "a.tif", ".npy"},
	} {
		file, _ := encoded(t, c[0], New(3, 2, 3))
		path := saved(t, c[1], file)
		h, headerErr := ReadHeader(path, Limits{})
		m, _, err := Read(t.Context(), path, Limits{})
		if err := errors.Join(headerErr, err); err != nil {
			t.Fatal(err)
		}
		if want := (Header{3, 2, m.Channels, m.Bits(), m.IsFloat(), h.Format, c[2]}); h != want || m.Extension() != c[2] {
			t.Errorf("%s named %s: got %+v and %s, want %+v", c[0], c[1], h, m.Extension(), want)
		}
	}
}

// withChunk returns a PNG with a chunk after its header, or in its place.
func withChunk(file []byte, name, data string) []byte {
	const headerStart, headerEnd = 8, 33
	chunk := append(binary.BigEndian.AppendUint32(nil, uint32(len(data))), name+data...)
	chunk = binary.BigEndian.AppendUint32(chunk, crc32.ChecksumIEEE(chunk[4:]))
	if name == "IHDR" {
		return slices.Concat(file[:headerStart], chunk, file[headerEnd:])
	}
	return slices.Concat(file[:headerEnd], chunk, file[headerEnd:])
}

func TestUprightAndFirstFrame(t *testing.T) {
	file, _ := encoded(t, "a.png", &Image{Width: 2, Height: 1, Channels: 1, Pix: []float32{0, 1}})
	file = withChunk(file, "eXIf", string(ifd.Marshal([]raster.Tag{ifd.NewTag(ifd.TagOrientation, ifd.Short, 8)}, false)))
	path := saved(t, "a.png", withChunk(file, "acTL", "\x00\x00\x00\x03\x00\x00\x00\x00"))
	h, _ := ReadHeader(path, Limits{})
	m, warnings, err := Read(t.Context(), path, Limits{})
	if err != nil || h.Height != 2 || m.Height != 2 || m.Pix[0] != 1 {
		t.Fatalf("got %+v, %+v and %v", h, m, err)
	}
	rastertest.Warns(t, warnings, path+": only the first of its 3")
}

func TestReadErrorsNameFileAndCause(t *testing.T) {
	png, _ := encoded(t, "a.png", New(9, 9, 1))
	for _, c := range []struct {
		path  string
		kind  error
		words string
	}{
		{saved(t, "a.png", nil), ErrMalformed, "empty"},
		{saved(t, "a.png", png[:50]), ErrMalformed, "ends too early"},
		{saved(t, "a.png", []byte("BMW 320, red, for sale")), ErrNotImage, "PNG, JPEG"},
		{saved(t, "a.jpg", []byte("\x00\x00\x00\x18ftypheic")), ErrUnsupported, "HEIC"},
		{saved(t, "a.png", png), ErrTooLarge, "9x9"},
		{filepath.Join(t.TempDir(), "a.png"), fs.ErrNotExist, ""},
	} {
		limits := Limits{MaxPixels: 81}
		if errors.Is(c.kind, ErrTooLarge) {
			limits.MaxPixels--
		}
		_, _, err := Read(t.Context(), c.path, limits)
		if mentions(t, err, c.path, c.words); !errors.Is(err, c.kind) {
			t.Errorf("got %v, want %v", err, c.kind)
		}
	}
	_, err := ReadHeader(t.TempDir(), Limits{})
	mentions(t, err, "folder")
}

func TestHugeHeadersAreRefusedCheaply(t *testing.T) {
	file := func(name, old, huge string) []byte {
		data, _ := encoded(t, name, New(77, 77, 1))
		return bytes.ReplaceAll(data, []byte(old), []byte(huge))
	}
	for i, data := range [][]byte{
		withChunk(file("a.png", "", ""), "IHDR", "\x00\x00\x4e\x20\x00\x00\x4e\x20\x08\x00\x00\x00\x00")[:33],
		file("a.jpg", "\x00M\x00M", "\xf0M\xf0M"), file("a.tif", "M\x00\x00\x00", "M\x00\x00\xf0"),
		file("a.pgm", "77", "77777"), file("a.npy", "77), }     ", "7777777), }"),
		[]byte("GIF89a\xff\xff\xff\xff\x00\x00\x00"),
		[]byte("BM........\x1a\x00\x00\x00\x0c\x00\x00\x00\xff\xff\xff\xff\x01\x00\x18\x00"),
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, _, err := Decode(t.Context(), bytes.NewReader(data), int64(len(data)), Limits{})
		runtime.ReadMemStats(&after)
		if used := after.TotalAlloc - before.TotalAlloc; !errors.Is(err, ErrTooLarge) || used > 1<<20 {
			t.Errorf("file %d: got %v after %d bytes", i, err, used)
		}
	}
}

// countdown is a context that ends after it has been asked so many times.
type countdown struct {
	context.Context
	left int
}

func (c *countdown) Err() error {
	if c.left--; c.left < 0 {
		return context.Canceled
	}
	return nil
}

func TestCancellingLeavesNothing(t *testing.T) {
	dir := t.TempDir()
	for name := range targets {
		ctx := &countdown{t.Context(), 3}
		if _, err := Write(ctx, filepath.Join(dir, "a"+name), New(4, 50, 1)); !errors.Is(err, context.Canceled) || ctx.left < -1 {
			t.Errorf("%s: got %v, %d rows late", name, err, -ctx.left-1)
		}
	}
	if left, _ := os.ReadDir(dir); len(left) > 0 {
		t.Errorf("%v was left", left)
	}
	file, _ := encoded(t, "a.tif", New(4, 4, 1))
	if _, _, err := Read(&countdown{t.Context(), 3}, saved(t, "a.tif", file), Limits{}); !errors.Is(err, context.Canceled) {
		t.Errorf("reading: got %v", err)
	}
}

func TestWriteErrors(t *testing.T) {
	dir := t.TempDir()
	for name, c := range map[string]struct {
		m     *Image
		words string
	}{
		"a.gif": {New(1, 1, 1), ".png"}, "a.jpg": {New(70000, 1, 1), "too large for JPEG"}, "a.png": {New(1, 1, 2), "2 channels"},
	} {
		_, err := Write(t.Context(), filepath.Join(dir, name), c.m)
		mentions(t, err, name, c.words)
	}
	mentions(t, CheckWrite(filepath.Join(dir, "a.webp")), ".webp")
	mentions(t, CheckWrite(filepath.Join(saved(t, "file", nil), "a.png")), "a.png")
}

// FuzzDecode checks that whatever can be read can be written in its own format and read again.
func FuzzDecode(f *testing.F) {
	for name := range targets {
		file, _ := encoded(f, "a"+name, noise(raster.Uint(8), 1, true))
		f.Add(file)
	}
	f.Fuzz(func(t *testing.T, file []byte) {
		m, _, err := Decode(t.Context(), bytes.NewReader(file), int64(len(file)), Limits{MaxPixels: 1 << 12})
		if err != nil {
			return
		}
		file, _ = encoded(t, "a"+m.Extension(), m)
		again, _ := decoded(t, file)
		if !slices.EqualFunc(again.Pix, m.Pix, func(a, b float32) bool { return a != a && b != b || math.Abs(float64(a-b)) < 0.002 }) {
			t.Fatalf("%v came back as %v", m.Pix, again.Pix)
		}
	})
}
