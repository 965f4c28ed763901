package report

import (
	"bytes"
	"image"
	"image/color"
	"math"
	"strings"
	"testing"

	"github.com/disintegration/imaging"

	"chilasso/imgio"
)

const awkwardName = `"><b id="injected">é & co</b>`

var (
	red  = color.NRGBA{200, 40, 40, 255}
	blue = color.NRGBA{40, 40, 200, 255}
)

// fullPage has every kind of block, with markup wherever a name can go.
func fullPage() *Page {
	before, after := Picture{awkwardName, imaging.New(64, 24, red)}, Picture{"after", imaging.New(64, 24, blue)}
	activity := make([]float32, 16*60)
	for i := range activity {
		activity[i] = float32(max(0, i*i%23-15))
	}
	p := NewPage(awkwardName)
	p.Heading(awkwardName)
	p.Subheading(awkwardName)
	p.Text(awkwardName)
	p.Warning(awkwardName)
	p.Code(awkwardName + strings.Repeat("-long", 60))
	p.Facts(Fact{awkwardName, awkwardName}, Fact{"seed", "0"})
	p.Shares(Share{awkwardName, 70, awkwardName}, Share{"wood", 30, "gain 0.5"})
	p.Slider(before, after)
	p.Pictures(before, after)
	p.Table(Table{
		Caption: awkwardName, Header: []string{awkwardName, "error"}, Rows: [][]string{{awkwardName, "0.25"}, {"lasso", "12.50"}},
		Strong: func(row, column int) bool { return row == 0 && column == 1 },
	})
	p.LinePlot(LinePlot{Caption: awkwardName, XLabel: awkwardName, YLabel: "error", LogX: true, Lines: []Line{
		{Name: awkwardName, X: []float64{0, 0.1, 1, 10, 100}, Y: []float64{5, 4, 2, math.NaN(), 3}},
		{Name: "reference", X: []float64{0.1, 100}, Y: []float64{3.5, 3.5}, Dashed: true},
	}})
	p.HeatMap(HeatMap{
		Caption: awkwardName, XLabel: "patches", Columns: 60, ColumnLabels: []string{awkwardName, "right"},
		Bands: []Band{{awkwardName, activity}, {"idle", make([]float32, len(activity))}},
	})
	return p
}

func TestNamesStayText(t *testing.T) {
	var page bytes.Buffer
	if err := fullPage().Write(&page); err != nil {
		t.Fatal(err)
	}
	if text := page.String(); strings.Contains(text, "<b ") || !strings.Contains(text, "&lt;b id=") || strings.Contains(text, "ZgotmplZ") {
		t.Errorf("the page is\n%s", text)
	}
}

func TestPlotsOfLittleOrNothing(t *testing.T) {
	for _, lines := range [][]Line{nil, {{X: []float64{0.5}, Y: []float64{0.5}}}, {{X: []float64{-1}, Y: []float64{math.Inf(1)}}}} {
		svg, err := LinePlot{LogX: true, LogY: true, Lines: lines}.render()
		if err != nil || !bytes.Contains(svg, []byte("</svg>")) || bytes.Contains(svg, []byte("NaN")) {
			t.Errorf("plot of %v: %v\n%s", lines, err, svg)
		}
	}
}

func TestCSVHoldsNoFormulas(t *testing.T) {
	var file strings.Builder
	table := Table{Header: []string{"=name", "value"}, Rows: [][]string{{"@a,b", "-1.5e-3"}, {" +1+1", "-inf"}, {"a=b", ""}}}
	if err := table.WriteCSV(&file); err != nil {
		t.Fatal(err)
	}
	if want := "'=name,value\n\"'@a,b\",-1.5e-3\n' +1+1,'-inf\na=b,\n"; file.String() != want {
		t.Errorf("got\n%swant\n%s", &file, want)
	}
}

func TestALoneValueSurvivesAReducedHeatMap(t *testing.T) {
	const rows, columns = 256, 2000
	values := make([]float32, rows*columns)
	values[rows*columns-1] = 2
	m := heat(values, columns, 2).(*image.Paletted)
	if last := len(m.Pix) - 1; m.Pix[last] != 255 || bytes.Count(m.Pix, []byte{0}) != last {
		t.Errorf("the last cell is %d, and %d of the other %d are empty", m.Pix[last], bytes.Count(m.Pix, []byte{0}), last)
	}
}

func TestSheetPlacesPicturesUnderTheirCaptions(t *testing.T) {
	const side = 40
	sheet, err := Sheet(
		[]Picture{{strings.Repeat("W", 30), imaging.New(side, side, red)}},
		[]Picture{{}, {"b", imaging.New(side, side, blue)}},
	)
	if err != nil {
		t.Fatal(err)
	}
	stepX, stepY := side+sheetGap, side+sheetGap+captionSpace
	if sheet.At(sheetGap, stepY-1) != red || sheet.At(stepX+sheetGap, 2*stepY-1) != blue {
		t.Error("the pictures are not in their cells")
	}
	inked := func(r image.Rectangle) bool { return imaging.Histogram(imaging.Crop(sheet, r))[255] < 0.9999 }
	if !inked(image.Rect(0, 0, stepX, sheetGap+captionSpace)) {
		t.Error("the caption is missing")
	}
	if inked(image.Rect(stepX+1, 0, 2*stepX, stepY)) {
		t.Error("the long caption runs into the next cell")
	}
}

func TestAtomsAreStretchedAroundMidGray(t *testing.T) {
	grid := Atoms([]float32{0.1, -0.1, 0, 0.05, 0, 0, 0, 0}, 2, 2)
	const zoom = atomSide / 2
	for at, want := range map[image.Point]uint8{{1, 1}: 255, {1 + zoom, 1}: 0, {1, 1 + zoom}: 128, {1 + zoom, 1 + zoom}: 191, {2 + atomSide, 1}: 128} {
		if got := color.GrayModel.Convert(grid.At(at.X, at.Y)).(color.Gray).Y; got != want {
			t.Errorf("level at %v is %d, want %d", at, got, want)
		}
	}
}

func TestPreviewStretchesOtherUnitsAndMarksMissingPixels(t *testing.T) {
	nan := float32(math.NaN())
	for _, pix := range [][]float32{{0, 0.2, 1, nan}, {1000, 1400, 3000, nan}, {0, 1e-9, 5e-9, nan}} {
		m := &imgio.Image{Width: 2, Height: 2, Channels: 1, Pix: pix}
		want := []byte{0, 0, 0, 255, 51, 51, 51, 255, 255, 255, 255, 255, 255, 0, 0, 255}
		if got := Preview(m).(*image.NRGBA).Pix; !bytes.Equal(got, want) {
			t.Errorf("%v is shown as %v", pix, got)
		}
		if got := ToneOf(m).Preview(m, image.Rect(1, 0, 2, 2), 2).At(0, 0); got != (color.NRGBA{153, 26, 26, 255}) {
			t.Errorf("the right column of %v shrinks to %v", pix, got)
		}
	}
}
