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
}

// Judge classifies an area of a scan whose range is unit.
func Judge(ctx context.Context, scan *imgio.Image, area image.Rectangle, unit float64, threads int) (*Verdict, error) {
	nets, err := embedded()
	if err != nil {
		return nil, err
	}
	v := &Verdict{}
	if v.Levels, err = Cut(ctx, scan, area, unit, mostTiles, threads); err != nil || v.Levels == nil {
		return v, err
	}
	for _, l := range v.Levels {
		if err := l.Score(ctx, nets, threads); err != nil {
			return nil, err
		}
	}
	var pass nn.Pass
	pass.Input.Resize(int(Classes), 1, Features)
	for c, features := range FeaturesOf(v.Levels, stripes.Evidence(scan, area, unit)) {
		copy(pass.Input.Row(0)[c*Features:], features[:])
	}
	for c, odds := range nets[VerdictNet].Forward(&pass).Row(0) {
		if 0*odds == 0 {
			v.Probability[c] = float64(nn.Sigmoid(odds))
		}
	}
	return v, nil
}
