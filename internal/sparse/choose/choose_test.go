package choose

import (
	"errors"
	"slices"
	"testing"

	"chilasso/dictlearn"
	"chilasso/imgio"
	"chilasso/internal/app/mixing"
	"chilasso/internal/sparse/engine"
	"chilasso/samples"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func TestTheTrueSourcesLeadTheCompetitionAndOthersDropOut(t *testing.T) {
	model, names := new(dictlearn.Model), samples.Names()
	for _, name := range names {
		source, err := dictlearn.Learn(t.Context(), name, []*imgio.Image{must(samples.Texture(name, 80, 80, 1))}, dictlearn.Settings{Atoms: 32})
		if err := errors.Join(err, model.Add(source)); err != nil {
			t.Fatal(err)
		}
	}
	for _, pair := range [][]string{{"brick", "weave"}, {"stripes", "wood"}} {
		mixture := mixing.Sum([]*imgio.Image{must(samples.Texture(pair[0], 128, 128, 2)), must(samples.Texture(pair[1], 128, 128, 2))}, []float64{0.5, 0.5})
		var favourites []string
		for _, k := range must(Favourites(t.Context(), must(engine.New([]*imgio.Image{mixture}, model.Patch, engine.Options{})), model)) {
			favourites = append(favourites, names[k])
		}
		if len(favourites) < 2 || len(favourites) == len(names) || !slices.Equal(slices.Sorted(slices.Values(favourites[:2])), pair) {
			t.Errorf("for %v the favourites are %v", pair, favourites)
		}
	}
}
