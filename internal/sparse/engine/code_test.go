package engine

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"chilasso/dictlearn"
	"chilasso/hilasso"
	"chilasso/imgio"
	"chilasso/internal/plane"
	"chilasso/internal/sys/kernel"
	"chilasso/samples"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func TestStreamedCodesMatchSolvingAllPatchesAtOnce(t *testing.T) {
	mixture, random := imgio.New(80, 80, 1), rand.New(rand.NewPCG(1, 1))
	var parts []*Part
	for _, name := range []string{"weave", "wood", "brick"} {
		training := []*imgio.Image{must(samples.Texture(name, 64, 64, 1))}
		parts = append(parts, NewPart(must(dictlearn.Learn(t.Context(), name, training, dictlearn.Settings{Atoms: 48}))))
		if name != "brick" {
			kernel.Axpy(mixture.Pix, 0.5, must(samples.Texture(name, 80, 80, 2)).Pix)
		}
	}
	for range len(mixture.Pix) / 5 {
		mixture.Pix[random.IntN(len(mixture.Pix))] = plane.NaN
	}
	e := must(New([]*imgio.Image{mixture}, dictlearn.DefaultPatch, Options{Method: "chilasso"}))
	e.SetParts(parts...)
	p := coding{2, 500, atomPenalty, groupPenalty}
	spots := slices.Collect(e.spots(p.stride, 0))
	streaming, _, err := e.codeSample(t.Context(), len(spots)/4, p)
	if err != nil {
		t.Fatal(err)
	}
	joint := must(e.newCoder(p, len(spots), len(spots)))
	joint.settings.Tol, streaming.settings.Tol = 1e-3, 1e-3
	want := must(hilasso.Solve(t.Context(), joint.dictionary, joint.read(spots).Data, joint.settings)).Codes
	var got []float32
	for batch := range slices.Chunk(spots, codeChunk) {
		got = append(got, must(hilasso.Solve(t.Context(), streaming.dictionary, streaming.read(batch).Data, streaming.settings)).Codes...)
	}
	kernel.Axpy(got, -1, want)
	if agreement := 10 * math.Log10(float64(kernel.Dot(want, want)/kernel.Dot(got, got))); !(agreement >= 34.1) {
		t.Errorf("the codes agree to %.1f dB, want at least 34.1", agreement)
	}
}
