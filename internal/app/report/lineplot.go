package report

import (
	"bytes"
	"fmt"
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/plotutil"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

// LinePlot is curves on shared axes.
type LinePlot struct {
	Caption        string
	XLabel, YLabel string
	LogX, LogY     bool
	Lines          []Line
}

// Line is one curve. Points that the axes cannot show, such as NaN, are left out.
type Line struct {
	Name   string
	X, Y   []float64
	Dashed bool // for a reference: no markers
}

const (
	plotWidth  = 440 * vg.Length(1)
	plotHeight = 260 * vg.Length(1)
	textSize   = 10
)

// lineColors is Okabe and Ito's palette, which readers with colour blindness can tell apart.
var lineColors = []color.RGBA{
	{0, 114, 178, 255}, {213, 94, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255},
	{230, 159, 0, 255}, {86, 180, 233, 255}, {0, 0, 0, 255},
}

// LinePlot adds a plot, with its legend to the right.
func (p *Page) LinePlot(l LinePlot) {
	svg, err := l.render()
	if err != nil {
		p.fail(fmt.Errorf("plot %q: %w", l.Caption, err))
	}
	p.add("plot", shownPicture{Caption: l.Caption, Source: dataURL("image/svg+xml", svg)})
}

func (l LinePlot) render() ([]byte, error) {
	chart, legend := plot.New(), plot.NewLegend()
	sans := font.Font{Typeface: "Liberation", Variant: "Sans", Size: textSize}
	legend.TextStyle.Font, legend.Top, legend.Left, legend.Padding = sans, true, true, textSize/2
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{Y: 228}, color.Gray{Y: 228}
	chart.Add(grid)

	for i, line := range l.Lines {
		points := l.showable(line)
		if len(points) == 0 {
			continue
		}
		curve, markers, err := plotter.NewLinePoints(points)
		if err != nil {
			return nil, err
		}
		curve.Color, curve.Width = lineColors[i%len(lineColors)], 1.5
		markers.Color, markers.Shape = curve.Color, plotutil.Shape(i)
		if line.Dashed {
			curve.Dashes, markers.Radius = []vg.Length{5, 3}, 0
		}
		chart.Add(curve, markers)
		legend.Add(line.Name, curve, markers)
	}
	styleAxis(&chart.X, l.XLabel, l.LogX, sans)
	styleAxis(&chart.Y, l.YLabel, l.LogY, sans)

	const gap = textSize
	legendWidth := legend.Rectangle(draw.Canvas{}).Size().X + 2*gap
	svg := vgsvg.New(plotWidth+legendWidth, plotHeight)
	canvas := draw.New(svg)
	chart.Draw(draw.Crop(canvas, 0, -legendWidth, 0, -gap))
	legend.Draw(draw.Crop(canvas, plotWidth+gap, 0, 0, -gap))
	var file bytes.Buffer
	_, err := svg.WriteTo(&file)
	return file.Bytes(), err
}

func (l LinePlot) showable(line Line) plotter.XYs {
	fits := func(v float64, log bool) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) && (!log || v > 0) }
	var points plotter.XYs
	for i := range min(len(line.X), len(line.Y)) {
		if fits(line.X[i], l.LogX) && fits(line.Y[i], l.LogY) {
			points = append(points, plotter.XY{X: line.X[i], Y: line.Y[i]})
		}
	}
	return points
}

func styleAxis(axis *plot.Axis, label string, log bool, face font.Font) {
	axis.Label.Text, axis.Label.TextStyle.Font, axis.Tick.Label.Font = label, face, face
	// Without a spread of points, the library would widen a logarithmic axis past zero.
	if log && axis.Min < axis.Max {
		axis.Scale, axis.Tick.Marker = plot.LogScale{}, plot.LogTicks{Prec: -1}
		axis.Min, axis.Max = axis.Min*0.999, axis.Max*1.001 // or rounding drops the end labels
	}
}
