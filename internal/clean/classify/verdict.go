package classify

import (
	"cmp"
	"context"
	_ "embed"
	"slices"
	"sync"

	"chilasso/internal/clean/overlay"
	"chilasso/internal/clean/ruling"
	"chilasso/internal/clean/stripes"
	"chilasso/internal/nn"
)

var (
	//go:embed tiles.bin
	tileWeights []byte
	//go:embed verdict.bin
	verdictWeights []byte

	tileNets = sync.OnceValues(func() ([]*nn.Net, error) {
		nets := Networks()
		return nets, nn.Decode(tileWeights, nets...)
	})
	verdictNet = sync.OnceValues(func() (*nn.Net, error) {
		net := VerdictNetwork()
		return net, nn.Decode(verdictWeights, net)
	})
)

// VerdictNetwork returns the shape of the network that turns one class's features into its log odds.
func VerdictNetwork() *nn.Net {
	n := nn.New(Features)
	n.Add(nn.Pointwise, 32, nn.NoSkip, true)
	n.Add(nn.Pointwise, 1, nn.NoSkip, false)
	return n
}

// Evidence is all that is measured of a scan.
type Evidence struct {
	// Levels are the tiles' scores, from fine to coarse. A blank scan has none, and no other evidence.
	Levels []*Level
	// Lines is what whole rows and columns show, and Ruling what the tracing of lines does; nil if no tile suggests it.
	Lines, Ruling []float32
	// Trial is nil likewise.
	Trial *Trial
}

// worthTrying is the score of a class's surest tiles from which its model is tried. Lower costs time on clean scans.
const worthTrying = 0.25

// Gather measures the area of a site.
func Gather(ctx context.Context, site overlay.Site) (*Evidence, error) {
	nets, err := tileNets()
	if err != nil {
		return nil, err
	}
	e := &Evidence{}
	if e.Levels, err = Cut(ctx, site.Scan, site.Area, site.Unit, mostTiles, site.Threads); err != nil || e.Levels == nil {
		return e, err
	}
	var surest [Classes]float32
	for _, l := range e.Levels {
		if err := l.score(ctx, nets, site.Threads); err != nil {
			return nil, err
		}
		for c := range Classes {
			_, own := l.Scores(c)
			surest[c] = max(surest[c], own)
		}
	}
	if e.Lines = stripes.Evidence(site.Scan, site.Area, site.Unit); surest[Ruling] > worthTrying {
		e.Ruling = ruling.Evidence(ctx, site.Scan, site.Area, site.Unit)
	}
	if site.Spots = e.Spots(Screen); surest[Pattern] > surest[Screen] {
		site.Spots = e.Spots(Pattern)
	}
	if max(surest[Screen], surest[Pattern]) > worthTrying {
		e.Trial, err = try(ctx, &site)
	}
	return e, cmp.Or(err, ctx.Err())
}

// Spots returns the tiles with the probability of a class in each, the surest first.
func (e *Evidence) Spots(c Class) (all []overlay.Spot) {
	for _, l := range e.Levels {
		for i, odds := range l.Odds {
			all = append(all, overlay.Spot{Rectangle: l.Tiles[i].Rectangle, Scale: l.Scale, Probability: float64(nn.Sigmoid(odds[c]))})
		}
	}
	slices.SortStableFunc(all, func(a, b overlay.Spot) int { return cmp.Compare(b.Probability, a.Probability) })
	return all
}

// Verdict is the evidence, with the probability that each class lies on the scan.
type Verdict struct {
	*Evidence
	Probability [Classes]float64
}

// Judge classifies the area of a site.
func Judge(ctx context.Context, site overlay.Site) (v Verdict, err error) {
	net, err := verdictNet()
	if err != nil {
		return v, err
	}
	if v.Evidence, err = Gather(ctx, site); err != nil || v.Levels == nil {
		return v, err
	}
	var pass nn.Pass
	pass.Input.Resize(int(Classes), 1, Features)
	for c, features := range v.Features() {
		copy(pass.Input.Row(0)[c*Features:], features[:])
	}
	for c, odds := range net.Forward(&pass).Row(0) {
		if 0*odds == 0 {
			v.Probability[c] = float64(nn.Sigmoid(odds))
		}
	}
	return v, nil
}
