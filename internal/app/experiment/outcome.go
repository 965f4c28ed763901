package experiment

import (
	"bytes"
	"fmt"
	"image/png"
	"maps"
	"math"

	"chilasso/imgio"
	"chilasso/internal/app/report"
)

// values are figures by the key of their measure.
type values map[string]float64

// addShare adds one of n sets of figures to their mean.
func (mean values) addShare(v values, n int) {
	for key, x := range v {
		mean[key] += x / float64(n)
	}
}

// row is what one method scored in one case.
type row struct {
	Case   string `json:"case"`
	Method string `json:"method"`
	Values values `json:"values"`
}

// outcome is what a job found.
type outcome struct {
	Digest, Job string
	Rows        []row
	Warnings    []string
	Figures     []figure
}

// figure is a heat map or a row of pictures, shown under a heading.
type figure struct {
	Heading  string
	HeatMap  *report.HeatMap `json:",omitempty"`
	Pictures []picture       `json:",omitempty"`
}

type picture struct {
	Caption string
	PNG     []byte
}

// add records a row. A figure that is not finite, such as the PSNR of a perfect result, is left out.
func (o *outcome) add(kase, method string, sets ...values) {
	all := values{}
	for _, v := range sets {
		maps.Copy(all, v)
	}
	maps.DeleteFunc(all, func(_ string, v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) })
	o.Rows = append(o.Rows, row{kase, method, all})
}

func (o *outcome) warnf(format string, args ...any) {
	o.Warnings = append(o.Warnings, fmt.Sprintf(format, args...))
}

func (o *outcome) addHeatMap(heading string, h report.HeatMap) {
	o.Figures = append(o.Figures, figure{Heading: heading, HeatMap: &h})
}

func (o *outcome) addPicture(heading, caption string, m *imgio.Image) error {
	m = m.Clone() // cut to 0..1, so that all pictures are shown in one tone
	for i, v := range m.Pix {
		m.Pix[i] = min(1, max(0, v))
	}
	var encoded bytes.Buffer
	if err := png.Encode(&encoded, report.Preview(m)); err != nil {
		return err
	}
	o.Figures = append(o.Figures, figure{Heading: heading, Pictures: []picture{{caption, encoded.Bytes()}}})
	return nil
}
