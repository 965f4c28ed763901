package jbig2

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"image"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"

	"chilasso/internal/format/fax"
	"chilasso/internal/format/raster"
)

const width, height = 61, 40

func noise(w, h int, seed uint64) *bitmap {
	b, random := &bitmap{w, h, make([]uint8, w*h)}, rand.New(rand.NewPCG(seed, 0))
	for i := range b.pix {
		if b.pix[i] = uint8(random.IntN(3) / 2); i/w%4 == 3 { // a row that repeats
			b.pix[i] = b.pix[i-w]
		}
	}
	return b
}

const endOfList = 1 << 30

func (c *encoder) integer(kind *integers, v int) {
	context := 1
	put := func(set bool) {
		bit := map[bool]uint8{true: 1}[set]
		c.put(&kind[context], bit)
		context = after(context, bit)
	}
	put(v < 0 || v == endOfList)
	v, size := max(v, -v)%endOfList, 0
	for ; size < len(sizes)-1; size++ {
		if put(v >= sizes[size+1].least); v < sizes[size+1].least {
			break
		}
	}
	for bit := sizes[size].bits - 1; bit >= 0; bit-- {
		put((v-sizes[size].least)>>bit&1 == 1)
	}
}

// index writes one of up to four symbols.
func (c *encoder) index(contexts *[4]estimate, i int) {
	c.put(&contexts[1], uint8(i>>1))
	c.put(&contexts[2+i>>1], uint8(i&1))
}

func (c *encoder) refine(r *refiner, b, like *bitmap, offset image.Point) {
	for i, v := range b.pix {
		c.put(r.estimate(b, like, i%b.width, i/b.width, offset), v)
	}
}

func spelled(places []image.Point) (data []byte) {
	for _, p := range places {
		data = append(data, byte(p.X), byte(p.Y))
	}
	return data
}

func numbers(values ...uint32) []byte {
	data, _ := binary.Append(nil, binary.BigEndian, values)
	return data
}

func genericPage(b *bitmap, template int) []byte {
	places := slices.Clone(templates[template].movable)
	places[0] = image.Pt(-6, -1)
	p, e, repeated := newPredictor(templates[template], places), newEncoder(), false
	for y := range b.height {
		repeats := y > 0 && bytes.Equal(b.row(y), b.row(y-1))
		e.put(&p.estimates[p.typical], map[bool]uint8{true: 1}[repeats != repeated])
		repeated = repeats
		for x, context := 0, 0; x < b.width && !repeats; x++ {
			context = p.context(b, x, y, context)
			e.put(&p.estimates[context], b.row(y)[x])
		}
	}
	return slices.Concat(pageSegment(width, height), framed(1, typeGeneric, slices.Concat(regionHeader(width, height), []byte{byte(8 | template<<1)}, spelled(places), e.finish())))
}

// textPage has a dictionary of two symbols, one that refines the first and joins both, and a region that places all
// four and refines one again. It returns the stream, and the symbols as they are placed.
func textPage(flags int, places []image.Point) (data []byte, placed []*bitmap) {
	small := byte(1 - len(places)/2)
	symbols := []*bitmap{noise(5, 7, 1), noise(6, 7, 2), noise(6, 8, 3), {12, 8, make([]uint8, 96)}}
	symbols[3].draw(symbols[0], image.Pt(0, 0), 0)
	symbols[3].draw(symbols[1], image.Pt(6, 0), 0)

	var heights, widths, runs, parts integers
	e, shapes := newEncoder(), newPredictor(templates[2], templates[2].movable)
	e.integer(&heights, 7)
	for i, more := range []int{5, 1} {
		e.integer(&widths, more)
		shapes.encode(e, symbols[i])
	}
	e.integer(&widths, endOfList)
	e.integer(&runs, 0)
	e.integer(&runs, 2)
	first := slices.Concat([]byte{2 << 2, 0}, spelled(templates[2].movable), numbers(2, 2), e.finish())

	var t typesetter
	var indices [4]estimate
	e, r := newEncoder(), newRefiner(places)
	heights, widths, runs = integers{}, integers{}, integers{}
	e.integer(&heights, 8)
	e.integer(&widths, 6)
	e.integer(&parts, 1)
	e.index(&indices, 0)
	e.integer(&t.dx, 1)
	e.integer(&t.dy, -1)
	e.refine(r, symbols[2], symbols[0], image.Pt(1, -1))
	e.integer(&widths, 6)
	e.integer(&parts, 2)
	e.integer(&t.strip, 0)
	e.integer(&t.strip, 0)
	e.integer(&t.first, 0)
	for i, gap := range []int{2, endOfList} {
		e.index(&indices, i)
		e.integer(&t.refined, 0)
		e.integer(&t.gap, gap)
	}
	e.integer(&widths, endOfList)
	e.integer(&runs, 0)
	e.integer(&runs, 4)
	second := slices.Concat([]byte{small<<4 | 2<<2, 2}, spelled(templates[2].movable), spelled(places), numbers(4, 2), e.finish())

	t, indices, e, r = typesetter{}, [4]estimate{}, newEncoder(), newRefiner(places)
	placed = []*bitmap{noise(4, 9, 4), symbols[1], symbols[2], symbols[3]}
	e.integer(&t.strip, 1)
	e.integer(&t.strip, 4)
	e.integer(&t.first, 2)
	for i, gap := range []int{3, 4, 3, endOfList} {
		e.integer(&t.line, i)
		e.index(&indices, i)
		if e.integer(&t.refined, max(0, 1-i)); i == 0 {
			e.integer(&t.dw, -1)
			e.integer(&t.dh, 2)
			e.integer(&t.dx, 1)
			e.integer(&t.dy, 1)
			e.refine(r, placed[0], symbols[0], image.Pt(0, 2))
		}
		e.integer(&t.gap, gap)
	}
	const spacingOfMinusOne, stripsOfFour, refined = 31 << 2, 2 << 2, 2
	region := slices.Concat(regionHeader(width, height), []byte{small<<7 | spacingOfMinusOne, byte(flags | stripsOfFour | refined)}, spelled(places), numbers(4), e.finish())
	return slices.Concat(pageSegment(width, height), framed(1, typeDictionary, first), framed(2, typeDictionary, second, 1), framed(3, typeText, region, 2)), placed
}

func streams() map[string][]byte {
	b := noise(width, height, 5)
	all := map[string][]byte{
		"Encode": Encode(b.pack(), width, height),
		"MMR":    append(pageSegment(width, height), framed(1, typeGeneric, slices.Concat(regionHeader(width, height), []byte{1}, fax.Encode(b.pack(), width, height)))...),
	}
	for template := range templates {
		all[fmt.Sprint("template ", template)] = genericPage(b, template)
	}
	return all
}

func TestGenericRegionsComeBack(t *testing.T) {
	for name, data := range streams() {
		if got, err := Decode(nil, data, width, height); err != nil || !bytes.Equal(got, noise(width, height, 5).pack()) {
			t.Errorf("%s: the pixels differ, with %v", name, err)
		}
	}
}

func TestSymbolsAreSetAlongTheirStrip(t *testing.T) {
	const topLeft = 16
	data, placed := textPage(topLeft, nil)
	want := &bitmap{width, height, make([]uint8, width*height)}
	for i, x := range []int{2, 7, 15, 22} {
		want.draw(placed[i], image.Pt(x, 12+i), 0)
	}
	if got, err := Decode(nil, data, width, height); err != nil || !bytes.Equal(got, want.pack()) {
		t.Errorf("the pixels differ, with %v", err)
	}
}

// The streams above are made with the decoder's own tables, so another decoder has to agree on them.
func TestPopplerAgrees(t *testing.T) {
	if _, err := exec.LookPath("pdfimages"); err != nil {
		t.Skip("pdfimages is not on the PATH")
	}
	all := streams()
	for corner := range 8 {
		all[fmt.Sprint("corner ", corner)], _ = textPage(corner<<4, [][]image.Point{nil, {{-1, -1}, {-1, -1}}, {{-2, 0}, {2, 1}}}[corner%3])
	}
	stem := filepath.Join(t.TempDir(), "a")
	for name, data := range all {
		file := fmt.Appendf(nil, "%%PDF-1.4\n1 0 obj <</Type/Catalog/Pages 2 0 R>> endobj\n2 0 obj <</Type/Pages/Count 1/Kids[3 0 R]>> endobj\n"+
			"3 0 obj <</Type/Page/Parent 2 0 R/MediaBox[0 0 1 1]/Contents 4 0 R/Resources<</XObject<</I 5 0 R>>>>>> endobj\n"+
			"4 0 obj <</Length 5>> stream\n/I Do\nendstream endobj\n5 0 obj <</Subtype/Image/Width %d/Height %d/ColorSpace/DeviceGray"+
			"/BitsPerComponent 1/Filter/JBIG2Decode/Length %d>> stream\n%s\nendstream endobj\ntrailer <</Root 1 0 R>>\n", width, height, len(data), data)
		if err := errors.Join(os.WriteFile(stem+".pdf", file, 0o600), exec.Command("pdfimages", stem+".pdf", stem).Run()); err != nil {
			t.Fatal(err)
		}
		theirs, readErr := os.ReadFile(stem + "-000.pbm")
		ours, err := Decode(nil, data, width, height)
		if err = errors.Join(readErr, err); err != nil || !bytes.Equal(unpack(theirs[len(theirs)-len(ours):], width, height).pack(), ours) {
			t.Errorf("%s: the pixels differ, with %v", name, err)
		}
	}
}

func TestRefusals(t *testing.T) {
	page := pageSegment(width, height)
	for data, want := range map[string]error{
		string(page) + string(framed(1, typeDictionary, []byte{0, 1})):  raster.ErrUnsupported,
		string(page) + string(framed(1, 22, nil)):                       raster.ErrUnsupported,
		string(page) + string(framed(1, typeText, make([]byte, 23), 9)): raster.ErrMalformed,
		string(streams()["Encode"][:100]):                               raster.ErrMalformed,
		string(pageSegment(width+1, height)):                            raster.ErrMalformed,
		"":                                                              raster.ErrMalformed,
	} {
		if _, err := Decode(nil, []byte(data), width, height); !errors.Is(err, want) {
			t.Errorf("%.60q gave %v, want %v", data, err, want)
		}
	}
}

func FuzzDecode(f *testing.F) {
	text, _ := textPage(0, nil)
	f.Add(text)
	for _, data := range streams() {
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		rows, err := Decode(nil, data, width, height)
		if err == nil && len(rows) != height*raster.PackedSize(width, 1) || err != nil && !errors.Is(err, raster.ErrMalformed) && !errors.Is(err, raster.ErrUnsupported) {
			t.Fatalf("%d bytes and the error %v", len(rows), err)
		}
	})
}
