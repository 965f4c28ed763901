package classify

import (
	"context"
	_ "embed"
	"image"
	"sync"

	"chilasso/imgio"
	"chilasso/internal/clean/stripes"
	"chilasso/internal/nn"
)

//go:embed weights.bin
var weights []byte

var embedded = sync.OnceValues(func() ([]*nn.Net, error) {
	nets := Networks()
	return nets, nn.Decode(weights, nets...)
})

// Verdict is what the networks make of a scan.
type Verdict struct {
	// Probability is that of each class lying on the scan.
	Probability [Classes]float64
	// Levels are the tiles' scores, from fine to coarse. A blank scan has none.
	Levels []*Level
	// Lines is what stripes.Evidence measured.
	Lines []float32
}

// Judge classifies an area of a scan whose range is unit.
func Judge(ctx context.Context, scan *imgio.Image, area image.Rectangle, unit float64, threads int) (*Verdict, error) {
	nets, err := embedded()
	if err != nil {
		return nil, err
	}
	v := &Verdict{}
	if v.Levels, err = Look(ctx, nets, scan, area, unit, threads); err != nil || v.Levels == nil {
		return v, err
	}
	v.Lines = stripes.Evidence(scan, area, unit)
	var pass nn.Pass
	pass.Input.Resize(1, 1, Features)
	*(*[Features]float32)(pass.Input.Row(0)) = FeaturesOf(v.Levels, v.Lines)
	for c, odds := range nets[VerdictNet].Forward(&pass).Row(0) {
		if 0*odds == 0 {
			v.Probability[c] = float64(nn.Sigmoid(odds))
		}
	}
	return v, nil
}
