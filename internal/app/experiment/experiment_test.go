package experiment

import (
	"context"
	"errors"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"chilasso/hilasso"
	"chilasso/internal/sys/atomicfile"
	"chilasso/internal/sys/kernel"
)

func runnerIn(folder string) Runner {
	return Runner{
		Folder: folder, Takes: func(int) bool { return true }, Progress: func(float64) {},
		Save: func(_ context.Context, path string, fill func(io.Writer) error) error {
			return atomicfile.Write(path, fill)
		},
	}
}

// quickRun runs the jobs of an experiment whose names begin with a prefix, and returns a way to look figures up.
func quickRun(t *testing.T, name, prefix string) func(kase, method, key string) float64 {
	t.Helper()
	e, err := New(t.Context(), name, Settings{Quick: true})
	if err != nil {
		t.Fatal(err)
	}
	e.jobs = slices.DeleteFunc(e.jobs, func(j job) bool { return !strings.HasPrefix(j.name, prefix) })
	results, _, err := e.Run(t.Context(), runnerIn(t.TempDir()))
	if err != nil {
		t.Fatal(err)
	}
	var page strings.Builder
	if err := errors.Join(results.WriteHTML(&page), results.WriteJSON(io.Discard), results.WriteCSV(io.Discard)); err != nil {
		t.Fatal(err)
	}
	if !strings.Contains(page.String(), "data:image/") {
		t.Error("the report has no picture")
	}
	return func(kase, method, key string) float64 {
		t.Helper()
		for _, r := range results.rows {
			if v, ok := r.Values[key]; ok && r.Case == kase && r.Method == method {
				return v
			}
		}
		t.Fatalf("no %s for %s, %s", key, kase, method)
		return 0
	}
}

func expectRising(t *testing.T, what string, figures ...float64) {
	t.Helper()
	if !slices.IsSorted(figures) || len(slices.Compact(slices.Clone(figures))) < len(figures) {
		t.Errorf("%s: %.4g should rise", what, figures)
	}
}

func TestSyntheticRanksTheModelsAsThePaperDoes(t *testing.T) {
	figure, kase := quickRun(t, "synthetic", "q="), settings[0].String()
	expectRising(t, "errors", figure(kase, "chilasso", "recoded_error"), figure(kase, "chilasso", "error"),
		figure(kase, "lasso", "error"), figure(kase, "glasso", "error"))
}

func TestDigits(t *testing.T) {
	const kase = "2 digits, 60% missing"
	figure := quickRun(t, "usps", kase)
	// Leaving both digits out scores a distance of 2 and an error over 0.1.
	for _, method := range []string{"lasso", "chilasso", refit} {
		expectRising(t, method+"'s Hamming distance", figure(kase, method, "hamming"), 1.5)
		expectRising(t, method+"'s error", 0, figure(kase, method, "amse"), 0.07)
	}
}

func TestTextures(t *testing.T) {
	figure := quickRun(t, "brodatz", "")
	expectRising(t, "PSNR", 16, figure(meanCase, "chilasso", "psnr"), figure(meanCase, refit, "psnr"))
	if exact, size := figure("among 3", identify, "exact"), figure("among 3", "chilasso", "textures"); exact < 50 || size != 3 {
		t.Errorf("the curve ends at %v%% among %v", exact, size)
	}
}

func TestInpainting(t *testing.T) {
	figure := quickRun(t, "inpainting", "80% missing, refit")
	expectRising(t, "PSNR", 25, figure("mean, 80% missing", refit, "psnr"), 60)
}

func TestSpeakers(t *testing.T) {
	figure := quickRun(t, "speakers", "")
	expectRising(t, "percent", 80, figure("all", identify, "exact"))
	expectRising(t, "percent", 80, figure("all", "chilasso", "strongest"))
}

func TestPlantedSignalsAreAsDescribed(t *testing.T) {
	test, validation, err := (&Experiment{settings: Settings{Quick: true}}).plant(setting{groups: 4, sparsity: 5, sigma: 0.3})
	if err != nil {
		t.Fatal(err)
	}
	if slices.Equal(test.signals[:syntheticSize], validation.signals[:syntheticSize]) {
		t.Error("validation and test share a signal")
	}
	norm := func(x []float32) float64 { return math.Sqrt(float64(kernel.Dot(x[:syntheticSize], x[:syntheticSize]))) }
	noise, used := slices.Clone(test.signals), 0
	for g := range 4 {
		source := test.truth.part(g)
		if kernel.Axpy(noise, -1, source); test.truth.uses(0, g) {
			if used++; math.Abs(norm(source)-1) > 1e-5 {
				t.Errorf("a source has norm %v", norm(source))
			}
		}
	}
	// Codes of zero miss 2 x 5 atoms.
	if _, distance := test.score(&codes{Mat: kernel.NewMat(test.truth.Rows, test.truth.Cols)}); used != 2 || distance != 10 || math.Abs(norm(noise)-0.3) > 1e-5 {
		t.Errorf("%d groups, %v atoms, noise of norm %v", used, distance, norm(noise))
	}
}

func TestTuneFindsTheLeastLossAndWarnsAtTheEdge(t *testing.T) {
	bowl := func(w weights) (float64, error) {
		return 1 + math.Pow(math.Log2(w.lambda1)+8, 2) + math.Pow(math.Log2(w.lambda2)-1, 2), nil
	}
	var out outcome
	if w, _ := out.tune("bowl", hilasso.HiLasso, gridPoint{-2, -2}, bowl); w != (weights{1.0 / 256, 2}) || out.Warnings != nil {
		t.Errorf("got %v with warnings %q", w, out.Warnings)
	}
	w, _ := out.tune("slope", hilasso.GroupLasso, gridPoint{}, func(w weights) (float64, error) { return w.lambda2, nil })
	if w != (weights{0, 1.0 / 2048}) || len(out.Warnings) != 1 || !strings.Contains(out.Warnings[0], "slope: the best lambda2, 2^-11, lies on the edge") {
		t.Errorf("got %v with warnings %q", w, out.Warnings)
	}
}

func TestResumeDoesOnlyWhatIsLeft(t *testing.T) {
	e, err := New(t.Context(), "synthetic", Settings{})
	if err != nil {
		t.Fatal(err)
	}
	var ran []string
	failure := errors.New("interrupted")
	e.jobs = nil
	for _, name := range []string{"a", "b", "c"} {
		e.addJob(name, func(_ context.Context, out *outcome) error {
			if ran = append(ran, name); len(ran) == 2 {
				return failure
			}
			out.add(name, "lasso", values{"error": 1, "psnr": math.Inf(1)})
			return nil
		})
	}
	runner := runnerIn(t.TempDir())
	if _, _, err := e.Run(t.Context(), runner); !errors.Is(err, failure) {
		t.Fatalf("got %v", err)
	}
	runner.Resume = true
	results, _, err := e.Run(t.Context(), runner)
	if err != nil || !slices.Equal(ran, []string{"a", "b", "b", "c"}) || len(results.rows) != 3 {
		t.Fatalf("ran %v: %v", ran, err)
	}
}

func TestThePapersTableIsFoundEitherWayRound(t *testing.T) {
	if amse, distance, ok := paperPair("D6", "D24", "cglasso"); !ok || amse != 112 || distance != 1 || len(table3) != 28 {
		t.Errorf("got %v, %v, %v", amse, distance, ok)
	}
	if _, _, ok := paperPair("D6", "D24", "hilasso"); ok {
		t.Error("the paper has no HiLasso there")
	}
}
