package experiment

import (
	"cmp"
	"context"
	"fmt"
	"image"
	"slices"

	"chilasso/dictlearn"
	"chilasso/hilasso"
	"chilasso/imgio"
	"chilasso/internal/app/dataset"
	"chilasso/internal/app/report"
	"chilasso/internal/plane"
	"chilasso/internal/plane/metrics"
	"chilasso/samples"

	"gonum.org/v1/gonum/stat/combin"
)

const (
	textureSide = dictlearn.DefaultPatch
	// textureStride is the distance between coded patches. The paper's 1 takes 16 times as long.
	textureStride = 4
	// leastTexture is the side of the smallest image that has room for training, validation and a test.
	leastTexture = 96
	// meanCase names the mean over all cases.
	meanCase = "mean"
)

var (
	measurePatchError = measure{key: "amse", meaning: "Mean squared error of a pixel of a mean-free patch (AMSE), times 10000", decimals: 1}
	measurePSNR       = measure{key: "psnr", meaning: "PSNR in dB", decimals: 2, higherWins: true}
)

// textureTrials is the brodatz experiment.
type textureTrials struct {
	*Experiment
	names                   []string
	train, validation, test []*imgio.Image
	pairs                   [][]int
	sources                 []lazySource
}

func (e *Experiment) planTextures(ctx context.Context) error {
	names, images, tabled, err := e.readTextures(ctx)
	if err != nil {
		return err
	}
	if len(names) < 2 {
		return fmt.Errorf("there is only the texture %s, and a mixture needs two", names[0])
	}
	t := &textureTrials{Experiment: e, names: names[:tabled], pairs: combin.Combinations(tabled, 2)}
	side := e.size(128, 96, 48)
	for i, m := range images {
		if min(m.Width, m.Height) < leastTexture {
			return fmt.Errorf("the texture %s is %dx%d; each side needs at least %d pixels", names[i], m.Width, m.Height, leastTexture)
		}
		if i < tabled {
			side = min(side, m.Width/2, m.Height/2)
		}
		images[i] = dataset.Gray(m)
		e.dependOn(fmt.Sprint(names[i], m.Width), images[i].Pix)
		t.train = append(t.train, part(images[i], 0, 0, m.Width, m.Height/2))
		t.sources = append(t.sources, e.lazySource(names[i], t.train[i:i+1], textureSide))
	}
	for _, m := range images[:tabled] {
		t.validation = append(t.validation, part(m, 0, m.Height-side, side, side))
		t.test = append(t.test, part(m, m.Width-side, m.Height-side, side, side))
	}

	atoms := e.size(dictlearn.DefaultAtoms, 64, 16)
	e.title = "Mixtures of textures (the paper's Table 3)"
	shown := []measure{measurePatchError, measureHamming, measurePSNR}
	e.measures = append(slices.Clone(shown), measureHammingLambda1, measureHammingLambda2)
	e.tables = func(r *Results) []report.Table {
		return slices.Concat([]report.Table{meansTable(r, shown)}, tablesOf(r.rows, shown...), tablesOf(growthRows(r), measureNamed, measureUnwarned))
	}
	e.notef("Each texture is learned from its upper half. For every pair, the lower right %dx%[1]d pixels of the two are added, and "+
		"are to be separated with all %d textures on offer. Weights are chosen on the lower left corners, for the AMSE (and so the PSNR) and for the Hamming distance apart.", side, tabled)
	e.notef("The five models follow the paper: %dx%[1]d patches without their means, here %d pixels apart, coded on %d atoms a texture "+
		"(here with non-negative codes). For the PSNR each source gets half of a patch's mean, and patches are averaged. The refit is the "+
		"separate command, which finds the sources and their gains by itself; its AMSE is that of the patches of its layers.", textureSide, textureStride, atoms)
	e.notef("The paper's figures come from smaller patches of shrunken images, so their sizes differ from these. Compare the order of the models.")

	learned := once(func(ctx context.Context) (*library, error) { return t.learn(ctx, atoms) })
	for _, method := range models {
		e.addJob(method.String(), func(ctx context.Context, out *outcome) error {
			l, err := learned(ctx)
			if err != nil {
				return err
			}
			return t.runModel(ctx, out, l, method)
		})
	}
	e.addJob(refit, t.runRefit)
	e.planGrowth(images, t.sources)
	return nil
}

// readTextures takes from a folder the textures that were asked for, or else all. The
// first so many are for the table: the paper's if the folder has them, or else all again.
func (e *Experiment) readTextures(ctx context.Context) (names []string, images []*imgio.Image, tabled int, err error) {
	if e.Generated {
		names, images, err = e.generateTextures()
		return names, images, len(names), err
	}
	names, images, err = e.readImages(ctx, func(all []string) []string {
		if len(e.settings.Only) > 0 || slices.ContainsFunc(paperTextures, func(n string) bool { return !slices.Contains(all, n) }) {
			return e.settings.Only
		}
		tabled = e.size(len(paperTextures), 0, 3)
		others := slices.DeleteFunc(all, func(n string) bool { return slices.Contains(paperTextures, n) })
		return slices.Concat(paperTextures, others)[:e.size(len(paperTextures)+len(others), 0, tabled)]
	})
	return names, images, cmp.Or(tabled, len(names)), err
}

func (e *Experiment) generateTextures() ([]string, []*imgio.Image, error) {
	wanted := e.settings.Only
	if len(wanted) == 0 {
		wanted = []string{"brick", "weave", "wood", "pebbles", "stripes"}[:e.size(0, 5, 3)]
	}
	names, err := only(wanted, samples.Names(), func(name string) string { return name }, "the generated textures")
	var images []*imgio.Image
	for _, name := range names {
		side := e.size(0, 320, leastTexture)
		m, err := samples.Texture(name, side, side, e.settings.Seed)
		if err != nil {
			return nil, nil, err
		}
		images = append(images, m)
	}
	return names, images, err
}

// readImages reads those images of the data's folder that choose names, or all if it names none.
func (e *Experiment) readImages(ctx context.Context, choose func(names []string) []string) (names []string, images []*imgio.Image, err error) {
	files, err := dataset.ImageFiles(e.settings.Data)
	if err != nil {
		return nil, nil, err
	}
	var stems []string
	for _, file := range files {
		stems = append(stems, dataset.Stem(file))
	}
	if files, err = only(choose(stems), files, dataset.Stem, "the images in "+e.settings.Data); err != nil {
		return nil, nil, err
	}
	for _, file := range files {
		m, warnings, err := dataset.ReadImage(ctx, file, e.settings.Limits)
		if err != nil {
			return nil, nil, err
		}
		names, images, e.Warnings = append(names, dataset.Stem(file)), append(images, m), append(e.Warnings, warnings...)
	}
	return names, images, nil
}

func (t *textureTrials) learn(ctx context.Context, atoms int) (*library, error) {
	const enough = 20000 // patches to learn from
	var signals [][]float32
	for _, m := range t.train[:len(t.names)] {
		stride := 1
		for m.Width*m.Height/((stride+1)*(stride+1)) >= enough {
			stride++
		}
		signals = append(signals, cutPatches(m, stride).rows)
	}
	return t.learnLibrary(ctx, t.names, signals, textureSide*textureSide, atoms)
}

func sumOf(images []*imgio.Image, pair []int) *imgio.Image {
	sum := floatImage(images[pair[0]].Pix, images[0].Width, images[0].Height)
	for i, v := range images[pair[1]].Pix {
		sum.Pix[i] += v
	}
	return sum
}

func patchError(estimate []float32, truth *imgio.Image, stride int) float64 {
	return 1e4 * metrics.MSE(estimate, cutPatches(truth, stride).rows)
}

func (t *textureTrials) runModel(ctx context.Context, out *outcome, l *library, method hilasso.Method) error {
	const validationStride = 2 * textureSide // the patches are few, as they are coded at many weights
	w, err := out.tuneBoth(method, gridPoint{-4, -2}, func(w weights) (squared, distance float64, _ error) {
		for g := range t.names { // each texture with the next one
			pair := []int{g, (g + 1) % len(t.names)}
			c, err := l.code(ctx, cutPatches(sumOf(t.validation, pair), validationStride).rows, method, w)
			if err != nil {
				return 0, 0, err
			}
			for _, g := range pair {
				squared += patchError(c.part(g), t.validation[g], validationStride)
			}
			distance += t.hamming(pair, c.Rows, c.uses)
		}
		return squared, distance, nil
	})
	if err != nil {
		return err
	}
	return t.scorePairs(out, method.String(), w.values(), func(pair []int, mixture *imgio.Image) (*separation, error) {
		cut := cutPatches(mixture, textureStride)
		c, chosen, err := w.code(ctx, l, cut.rows, method)
		if err != nil {
			return nil, err
		}
		s := &separation{signals: c.Rows, uses: chosen.uses}
		for k, g := range pair {
			s.patches[k], s.layers[k] = c.part(g), cut.assemble(c.part(g), mixture.Width)
		}
		if slices.Equal(pair, t.shownPair()) && (method == hilasso.Lasso || method == hilasso.CHiLasso) {
			out.addHeatMap("Active sets of "+t.pairName(pair), chosen.activeSets(method.String(), "patches"))
		}
		return s, nil
	})
}

func (t *textureTrials) runRefit(ctx context.Context, out *outcome) error {
	model, err := modelOf(ctx, t.sources[:len(t.names)])
	if err != nil {
		return err
	}
	return t.scorePairs(out, refit, nil, func(pair []int, mixture *imgio.Image) (*separation, error) {
		layers, err := t.separateAll(ctx, []*imgio.Image{mixture}, model)
		if err != nil {
			return nil, err
		}
		s := &separation{signals: 1, uses: func(_, g int) bool { return layers[g] != nil }}
		for k, g := range pair {
			layer := floatImage(layers[g], mixture.Width, mixture.Height) // flat if it was not found
			s.patches[k], s.layers[k] = cutPatches(layer, textureStride).rows, layer.Pix
		}
		return s, nil
	})
}

// separation is a method's estimate of the two textures of a pair.
type separation struct {
	patches, layers [2][]float32
	signals         int
	uses            func(signal, texture int) bool
}

func (t *textureTrials) pairName(pair []int) string {
	return t.names[pair[0]] + " + " + t.names[pair[1]]
}

// shownPair is D53 and D3 among the paper's textures.
func (t *textureTrials) shownPair() []int { return t.pairs[len(t.pairs)*15/28] }

func (t *textureTrials) hamming(pair []int, signals int, uses func(signal, texture int) bool) float64 {
	return hamming(signals, len(t.names), uses, func(_, g int) bool { return slices.Contains(pair, g) })
}

// scorePairs adds a row for each pair, and one for their mean.
func (t *textureTrials) scorePairs(out *outcome, method string, weights values, split func(pair []int, mixture *imgio.Image) (*separation, error)) error {
	mean, quoted := values{}, 0
	for _, pair := range t.pairs {
		s, err := split(pair, sumOf(t.test, pair))
		if err != nil {
			return fmt.Errorf("%s: %w", t.pairName(pair), err)
		}
		v := values{measureHamming.key: t.hamming(pair, s.signals, s.uses)}
		for k, g := range pair {
			v.addShare(values{
				measurePatchError.key: patchError(s.patches[k], t.test[g], textureStride),
				measurePSNR.key:       metrics.LayerPSNR(s.layers[k], t.test[g].Pix, 1),
			}, 2)
		}
		if amse, distance, ok := paperPair(t.names[pair[0]], t.names[pair[1]], method); ok {
			v[measurePatchError.paperKey()], v[measureHamming.paperKey()] = amse, distance
			quoted++
		}
		out.add(t.pairName(pair), method, v)
		mean.addShare(v, len(t.pairs))
		if slices.Equal(pair, t.shownPair()) {
			if err := t.show(out, method, pair, s); err != nil {
				return err
			}
		}
	}
	if quoted < len(t.pairs) {
		delete(mean, measurePatchError.paperKey())
		delete(mean, measureHamming.paperKey())
	}
	out.add(meanCase, method, mean, weights)
	return nil
}

// show adds a picture of the mixture above the two layers, each at its true brightness.
func (t *textureTrials) show(out *outcome, method string, pair []int, s *separation) error {
	add := func(caption string, layers [2][]float32) error {
		mixture := sumOf(t.test, pair)
		sheet := imgio.New(mixture.Width, 3*mixture.Height, 1)
		for i, v := range mixture.Pix {
			sheet.Pix[i] = v / 2
		}
		for k, g := range pair {
			offset := float32(metrics.Offset(layers[k], t.test[g].Pix))
			for i, v := range layers[k] {
				sheet.Pix[(1+k)*len(mixture.Pix)+i] = v - offset
			}
		}
		return out.addPicture(t.pairName(pair)+": the mixture above its layers", caption, sheet)
	}
	if method == models[0].String() {
		if err := add("the truth", [2][]float32{t.test[pair[0]].Pix, t.test[pair[1]].Pix}); err != nil {
			return err
		}
	}
	return add(method, s.layers)
}

// meansTable has a line for each measure.
func meansTable(r *Results, measures []measure) report.Table {
	tables := tablesOf(r.where(func(kase string) bool { return kase == meanCase }), measures...)
	means := report.Table{Caption: "Means over all pairs; the paper's in brackets, where it has them"}
	means.Header = append([]string{"measure"}, tables[0].Header[1:]...)
	for i, table := range tables {
		if len(table.Header) < len(means.Header) { // a perfect result has no PSNR
			break
		}
		means.Rows = append(means.Rows, append([]string{measures[i].key}, table.Rows[0][1:]...))
	}
	means.Strong = func(row, column int) bool { return tables[row].Strong(0, column) }
	return means
}

// part crops m to a size, from a top left corner.
func part(m *imgio.Image, left, top, width, height int) *imgio.Image {
	return plane.Crop(m, image.Rect(left, top, left+width, top+height))
}
