package experiment

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"chilasso/hilasso"
	"chilasso/internal/app/report"
)

const (
	// As in the paper: the length of a signal and the size of a group, and the groups that a collection uses.
	syntheticSize, activeGroups = 64, 2
	// ratioCase begins the name of a point on the curve of error against lambda2/lambda1.
	ratioCase = "lambda2/lambda1="
)

var (
	measureCodeError   = measure{key: "error", meaning: "Squared error of a signal's code, times 1000"}
	measureRecoded     = measure{key: "recoded_error", meaning: "Squared error, times 1000, after recoding on the chosen groups"}
	measureAtomHamming = measure{key: "hamming", meaning: "Hamming distance of a signal's active atoms", decimals: 1}
	measureAtomsAfter  = measure{key: "recoded_hamming", meaning: "Hamming distance after recoding", decimals: 1}
	measureChoice1     = measure{key: "choice_lambda1", meaning: "lambda1 when choosing groups to recode on"}
	measureChoice2     = measure{key: "choice_lambda2", meaning: "lambda2 when choosing groups to recode on"}
	measureRecoding    = measure{key: "recoding_lambda1", meaning: "lambda1 of the recoding"}
	measureRatio       = measure{key: "ratio", meaning: "lambda2/lambda1, on the curve of error against it"}
)

// setting is a cell of the paper's Table 1.
type setting struct {
	groups, sparsity int
	sigma            float64
	// The paper's error and Hamming distance for each of the models. It has no C-GLasso.
	paper [5][2]float64
}

// settings are the table's nine cells, of which the two with q = 8 and s = 12 are one.
var settings = []setting{
	{8, 8, 0.1, [5][2]float64{{417, 22.0}, {1173, 361.6}, {330, 19.8}, {}, {163, 13.3}}},
	{8, 8, 0.2, [5][2]float64{{564, 21.6}, {1182, 378.3}, {399, 22.7}, {}, {249, 17.1}}},
	{8, 8, 0.4, [5][2]float64{{965, 22.7}, {1378, 340.3}, {656, 19.5}, {}, {595, 27.4}}},
	{8, 8, 0, [5][2]float64{{388, 22.0}, {1184, 318.2}, {272, 19.5}, {}, {96, 16.2}}},
	{8, 12, 0, [5][2]float64{{1200, 36.2}, {1166, 350.4}, {704, 26.5}, {}, {413, 29.1}}},
	{8, 16, 0, [5][2]float64{{1641, 43.9}, {1093, 338.6}, {1100, 32.2}, {}, {551, 35.0}}},
	{4, 12, 0, [5][2]float64{{1080, 27.8}, {1916, 221.7}, {1009, 29.8}, {}, {742, 30.2}}},
	{12, 12, 0, [5][2]float64{{1030, 41.8}, {840, 447.7}, {662, 26.4}, {}, {4, 29.8}}},
}

func (s setting) String() string {
	return fmt.Sprintf("q=%d s=%d sigma=%g", s.groups, s.sparsity, s.sigma)
}

func (e *Experiment) planSynthetic(context.Context) error {
	e.title = "Synthetic signals (the paper's Table 1)"
	e.measures = []measure{measureCodeError, measureRecoded, measureAtomHamming, measureAtomsAfter, measureChoice1, measureChoice2, measureRecoding, measureRatio}
	e.tables = func(r *Results) []report.Table {
		return tablesOf(r.where(func(kase string) bool { return !strings.HasPrefix(kase, ratioCase) }), e.measures[:4]...)
	}
	e.plots = ratioPlot
	test, validation := e.syntheticCounts()
	e.notef("The dictionary has q groups of 64 Gaussian atoms of length 64. Each of %d signals adds one source from each of the same "+
		"two groups, and noise of norm sigma. A source has norm 1 and s atoms, with coefficients uniform around zero. "+
		"Weights are chosen on %d other signals. The paper's table shows q=8 s=12 twice, so its nine cells are these eight.", test, validation)
	e.notef("To recode, each signal keeps the groups that the model chose for it, and is coded on those alone by the Lasso. " +
		"The paper's errors are set beside ours as printed: they fit a factor of 1000, not the 10000 of its caption.")
	for _, s := range settings[:e.size(len(settings), 0, 1)] {
		for _, method := range models {
			e.addJob(fmt.Sprint(s, ", ", method), func(ctx context.Context, out *outcome) error { return e.runSetting(ctx, out, s, method) })
		}
	}
	for _, method := range []hilasso.Method{hilasso.HiLasso, hilasso.CHiLasso} {
		e.addJob(fmt.Sprint("the curve, ", method), func(ctx context.Context, out *outcome) error { return e.runCurve(ctx, out, method) })
	}
	return nil
}

func (e *Experiment) syntheticCounts() (test, validation int) {
	return e.size(200, 0, 16), e.size(40, 0, 8)
}

func (e *Experiment) runSetting(ctx context.Context, out *outcome, s setting, method hilasso.Method) error {
	test, validation, err := e.plant(s)
	if err != nil {
		return err
	}
	l := test.truth.library
	lossOf := func(c *codes, err error) (float64, error) {
		if err != nil {
			return 0, err
		}
		squared, _ := validation.score(c)
		return squared, nil
	}
	direct, err := out.tune(out.Job, method, gridPoint{-6, -5}, func(w weights) (float64, error) { return lossOf(validation.code(ctx, method, w)) })
	if err != nil {
		return err
	}
	// The Lasso's weight is chosen on the true groups. Choosing groups well takes other weights than coding well does.
	second, err := out.tune(fmt.Sprint(s, ", recoding"), hilasso.Lasso, gridPoint{-6}, func(w weights) (float64, error) {
		return lossOf(l.recode(ctx, validation.signals, validation.truth.uses, w))
	})
	if err != nil {
		return err
	}
	twoSteps := func(p planted, w weights) (*codes, error) {
		chosen, err := p.code(ctx, method, w)
		if err != nil {
			return nil, err
		}
		return l.recode(ctx, p.signals, chosen.uses, second)
	}
	first, err := out.tuneChoice(out.Job+", choosing groups", method, gridPoint{-4, -3}, func(w weights) (float64, error) { return lossOf(twoSteps(validation, w)) })
	if err != nil {
		return err
	}

	coded, err := test.code(ctx, method, direct)
	if err != nil {
		return err
	}
	recoded, err := twoSteps(test, first)
	if err != nil {
		return err
	}
	v := direct.values()
	v[measureChoice1.key], v[measureChoice2.key], v[measureRecoding.key] = first.lambda1, first.lambda2, second.lambda1
	v[measureCodeError.key], v[measureAtomHamming.key] = test.score(coded)
	v[measureRecoded.key], v[measureAtomsAfter.key] = test.score(recoded)
	if paper := s.paper[slices.Index(models, method)]; paper[0] > 0 {
		v[measureCodeError.paperKey()], v[measureAtomHamming.paperKey()] = paper[0], paper[1]
	}
	out.add(s.String(), method.String(), v)
	if s == settings[0] {
		heading := fmt.Sprint("Active sets at ", s)
		if method == models[0] {
			out.addHeatMap(heading, test.truth.activeSets("The truth", "signals"))
		}
		out.addHeatMap(heading, coded.activeSets(method.String(), "signals"))
		if method == hilasso.CHiLasso {
			out.addHeatMap(heading, recoded.activeSets(method.String()+", recoded", "signals"))
		}
	}
	return nil
}

// runCurve measures the error at each ratio of the weights, with their size chosen on validation data.
func (e *Experiment) runCurve(ctx context.Context, out *outcome, method hilasso.Method) error {
	test, validation, err := e.plant(settings[0])
	if err != nil {
		return err
	}
	for power := -3; power <= 6; power += e.size(1, 0, 4) {
		ratio := math.Ldexp(1, power)
		split := func(sum weights) weights {
			return weights{sum.lambda1 / (1 + ratio), sum.lambda1 * ratio / (1 + ratio)}
		}
		errorOf := func(p planted, sum weights) (float64, error) {
			c, err := p.code(ctx, method, split(sum))
			if err != nil {
				return 0, err
			}
			squared, _ := p.score(c)
			return squared, nil
		}
		sum, err := out.tune(fmt.Sprint(out.Job, ", sum of the weights at ratio ", ratio), hilasso.Lasso, gridPoint{-4}, func(sum weights) (float64, error) { return errorOf(validation, sum) })
		if err != nil {
			return err
		}
		squared, err := errorOf(test, sum)
		if err != nil {
			return err
		}
		out.add(fmt.Sprint(ratioCase, ratio), method.String(), split(sum).values(), values{measureCodeError.key: squared, measureRatio.key: ratio})
	}
	return nil
}

func ratioPlot(r *Results) []report.LinePlot {
	plot := report.LinePlot{Caption: fmt.Sprint("Error against the ratio of the weights at ", settings[0]), XLabel: "lambda2/lambda1", YLabel: "error", LogX: true}
	plot.Lines = linesOf(r.where(func(kase string) bool { return strings.HasPrefix(kase, ratioCase) }), measureRatio, measureCodeError)
	return []report.LinePlot{plot}
}
