package identify

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"sync"
	"testing"

	"chilasso/imgio"
	"chilasso/internal/plane"
	"chilasso/samples"
)

const testSide = 192

var nan = float32(math.NaN())

// library holds the generated textures: signatures of one piece, and another piece of each.
type library struct {
	signatures []*Signature
	unseen     []*imgio.Image
}

var textures = sync.OnceValue(func() library {
	var l library
	for _, name := range samples.Names() {
		training := must(samples.Texture(name, 320, 320, 1))
		l.signatures = append(l.signatures, must(Learn(context.Background(), one(training), 12, 0, 0)))
		l.unseen = append(l.unseen, must(samples.Texture(name, testSide, testSide, 2)))
	}
	return l
})

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func one(image *imgio.Image) []*imgio.Image { return []*imgio.Image{image} }

// mix adds unseen textures at the given gains, on a brightness that Choose is not told.
func mix(set []int, gains ...float64) *imgio.Image {
	sum := imgio.New(testSide, testSide, 1)
	for p := range sum.Pix {
		sum.Pix[p] = 0.3
		for i, k := range set {
			sum.Pix[p] += float32(gains[i]) * textures().unseen[k].Pix[p]
		}
	}
	return sum
}

// damage adds noise and removes a share of the pixels, in place.
func damage(images []*imgio.Image, noise, missing float64) []*imgio.Image {
	random := rand.New(rand.NewPCG(1, 2))
	for _, image := range images {
		for p := range image.Pix {
			image.Pix[p] += float32(noise * random.NormFloat64())
			if random.Float64() < missing {
				image.Pix[p] = nan
			}
		}
	}
	return images
}

func choose(t *testing.T, images []*imgio.Image, settings Settings) *Choice {
	t.Helper()
	return must(Choose(t.Context(), images, textures().signatures, settings))
}

// expect checks the sources, and their gains to a relative tolerance.
func expect(t *testing.T, got *Choice, set []int, gains []float64, tolerance float64) {
	t.Helper()
	if !slices.Equal(got.Sources, set) || got.Unexplained {
		t.Fatalf("got %+v, want sources %v", got, set)
	}
	for i, gain := range gains {
		if math.Abs(got.Gains[i]/gain-1) > tolerance {
			t.Errorf("sources %v: gains %.3f, want %v", set, got.Gains, gains)
		}
	}
}

func TestFindsOneToFourTextures(t *testing.T) {
	n, paper := len(textures().signatures), slices.Index(samples.Names(), "paper")
	for count := 1; count <= MaxSources; count++ {
		for first := range n - count + 1 {
			set, gains := upTo(n)[first:first+count], []float64{0.6, 0.35, 0.5, 0.4}[:count]
			got := choose(t, one(mix(set, gains...)), Settings{})
			// The faint paper texture can hide under two strong ones, but then that must be said.
			if count > 2 && !slices.Contains(got.Sources, paper) && got.Clarity < CloseCall && slices.Equal(got.RunnerUp, set) {
				continue
			}
			expect(t, got, set, gains, 0.15)
			if got.Noise != 0 || slices.Min(got.Coverage) != 1 {
				t.Errorf("a clean, even mixture gave %+v", got)
			}
		}
	}
}

func TestMissingPixels(t *testing.T) {
	set, gains := []int{0, 2}, []float64{0.5, 0.5}
	random := rand.New(rand.NewPCG(5, 5))
	without := func(missing func(x, y int) bool) []*imgio.Image {
		image := mix(set, gains...)
		for p := range image.Pix {
			if missing(p%testSide, p/testSide) {
				image.Pix[p] = nan
			}
		}
		return one(image)
	}
	for name, images := range map[string][]*imgio.Image{
		"60% at random":    damage(one(mix(set, gains...)), 0, 0.6),
		"80% at random":    damage(one(mix(set, gains...)), 0, 0.8),
		"half of one side": without(func(x, _ int) bool { return x > testSide/2 && random.IntN(2) == 0 }),
		"a large hole":     without(func(x, y int) bool { return x > 70 && y > 50 }),
		"small holes":      without(func(x, y int) bool { return x%37 < 14 && y%41 < 14 }),
		"every other row":  without(func(_, y int) bool { return y%2 == 0 }),
		"scan lines":       without(func(_, y int) bool { return y%9 < 3 }),
		"a checkerboard":   without(func(x, y int) bool { return (x+y)%2 == 0 }),
	} {
		t.Run(name, func(t *testing.T) {
			got := choose(t, images, Settings{})
			expect(t, got, set, gains, 0.15)
			if got.Noise > 0.01 || slices.Min(got.Coverage) != 1 {
				t.Errorf("the gaps passed for noise or absence: %+v", got)
			}
		})
	}
}

func TestNoiseIsEstimatedOrTaken(t *testing.T) {
	set, gains := []int{1, 3}, []float64{0.5, 0.5}
	for _, noise := range []float64{0.02, 0.1} {
		images := damage(one(mix(set, gains...)), noise, 0)
		got := choose(t, images, Settings{})
		expect(t, got, set, gains, 0.15)
		if math.Abs(got.Noise/noise-1) > 0.15 {
			t.Errorf("noise %v, want %v", got.Noise, noise)
		}
		given := choose(t, images, Settings{Noise: &noise})
		expect(t, given, set, gains, 0.15)
		if given.Noise != noise {
			t.Errorf("noise %v, but %v was given", given.Noise, noise)
		}
	}
}

func TestSourceInPartOfTheCollection(t *testing.T) {
	set, gains := []int{0, 3}, []float64{0.5, 0.5}
	both, alone := mix(set, gains...), mix(set[:1], 0.5)
	quarter, offset := alone.Clone(), plane.Mean(both.Pix)-plane.Mean(alone.Pix)
	for p := range quarter.Pix {
		if p%testSide < testSide/4 {
			quarter.Pix[p] = both.Pix[p] - offset
		}
	}
	for _, images := range [][]*imgio.Image{one(quarter), {alone, both, alone, alone}} {
		got := choose(t, images, Settings{})
		expect(t, got, set, gains, 0.15)
		if got.Coverage[0] != 1 || math.Abs(got.Coverage[1]-0.25) > 0.07 {
			t.Errorf("coverage %v in %d images, want 1 and 0.25", got.Coverage, len(images))
		}
	}
}

// A texture and its negative have one spectrum, so this rests on the bispectrum.
func TestTellsATextureFromItsNegative(t *testing.T) {
	spots := func(sign float32, seed uint64) []*imgio.Image {
		image, random := imgio.New(testSide, testSide, 1), rand.New(rand.NewPCG(seed, 0))
		for range 1500 {
			p := random.IntN(len(image.Pix) - testSide - 1)
			for _, q := range []int{p, p + 1, p + testSide} {
				image.Pix[q] += sign
			}
		}
		return one(image)
	}
	signs := []float32{1, -1}
	var candidates []*Signature
	for _, sign := range signs {
		candidates = append(candidates, must(Learn(t.Context(), spots(sign, 1), 12, 0, 0)))
	}
	for k, sign := range signs {
		expect(t, must(Choose(t.Context(), spots(2*sign, 2), candidates, Settings{})), []int{k}, []float64{2}, 0.05)
	}
}

func TestUnexplained(t *testing.T) {
	for k, image := range textures().unseen {
		others := slices.Delete(slices.Clone(textures().signatures), k, k+1)
		if got := must(Choose(t.Context(), one(image), others, Settings{})); !got.Unexplained {
			t.Errorf("%s was explained without itself: %+v", samples.Names()[k], got)
		}
	}
	for name, images := range map[string][]*imgio.Image{
		"a picture":   one(samples.Leaves(testSide, testSide, 1, 1)),
		"plain noise": damage(one(mix(nil)), 0.1, 0),
	} {
		if got := choose(t, images, Settings{}); !got.Unexplained {
			t.Errorf("%s was explained: %+v", name, got)
		}
	}
}

func TestClarity(t *testing.T) {
	images, all := one(mix([]int{1}, 1)), textures().signatures
	if got := choose(t, images, Settings{}); got.Clarity < CloseCall || got.RunnerUp == nil {
		t.Errorf("a lone texture gave %+v", got)
	}
	twins := must(Choose(t.Context(), images, []*Signature{all[0], all[1], all[1]}, Settings{}))
	if twins.Clarity > 0.1 || !slices.Equal(slices.Sorted(slices.Values(slices.Concat(twins.Sources, twins.RunnerUp))), []int{1, 2}) {
		t.Errorf("two equal candidates gave %+v", twins)
	}
}

func TestCount(t *testing.T) {
	set, gains := []int{1, 3}, []float64{0.3, 0.7}
	images := one(mix(set, gains...))
	for count := 1; count <= len(textures().signatures); count++ {
		got := choose(t, images, Settings{Count: count})
		if len(got.Sources) != count || !(slices.Min(got.Gains) > 0) || !slices.Contains(got.Sources, 3) {
			t.Errorf("count %d gave %+v", count, got)
		}
	}
	told := must(Choose(t.Context(), images, []*Signature{textures().signatures[1], textures().signatures[3]}, Settings{Count: 2}))
	expect(t, told, []int{0, 1}, gains, 0.1)
	if told.RunnerUp != nil || told.Clarity != 1 {
		t.Errorf("a forced choice has a rival: %+v", told)
	}
}

func TestOneCandidate(t *testing.T) {
	got := must(Choose(t.Context(), one(mix([]int{0}, 1)), textures().signatures[:1], Settings{}))
	expect(t, got, []int{0}, []float64{1}, 0.1)
	if got.RunnerUp != nil || got.Clarity != 1 {
		t.Errorf("the only candidate has a rival: %+v", got)
	}
}

func TestScaleAndThreadsDoNotMatter(t *testing.T) {
	set := []int{0, 1}
	want := choose(t, one(mix(set, 0.5, 0.5)), Settings{Threads: 1})
	if got := choose(t, one(mix(set, 0.5, 0.5)), Settings{Threads: 5}); !reflect.DeepEqual(got, want) {
		t.Errorf("five threads gave %+v, one %+v", got, want)
	}
	for _, factor := range []float64{1e-20, 1e-9, 1e4, 1e20} {
		image := mix(set, 0.5, 0.5)
		plane.Scale(image.Pix, float32(factor))
		expect(t, choose(t, one(image), Settings{}), set, []float64{want.Gains[0] * factor, want.Gains[1] * factor}, 1e-3)
	}
}

// A large image is sampled, and the sample must find the little that is known.
func TestSmallKnownPartOfALargeImage(t *testing.T) {
	const side = 2000
	large, part := imgio.New(side, side, 1), mix([]int{2}, 1)
	for p := range large.Pix {
		large.Pix[p] = nan
	}
	for y := range testSide {
		copy(large.Pix[(700+y)*side+900:], part.Pix[y*testSide:][:testSide])
	}
	expect(t, choose(t, one(large), Settings{}), []int{2}, []float64{1}, 0.1)
}

func TestFlatImage(t *testing.T) {
	got := choose(t, one(mix(nil)), Settings{Count: 2})
	if !got.Unexplained || !slices.Equal(got.Gains, []float64{0, 0}) {
		t.Errorf("got %+v", got)
	}
	if _, err := Learn(t.Context(), one(mix(nil)), 12, 0, 0); !errors.Is(err, errFlat) {
		t.Errorf("learning a flat image gave %v", err)
	}
}

func TestRefusals(t *testing.T) {
	good, all := one(mix([]int{0}, 1)), textures().signatures
	for name, c := range map[string]struct {
		images     []*imgio.Image
		candidates []*Signature
		settings   Settings
	}{
		"no images":      {nil, all, Settings{}},
		"colour":         {one(imgio.New(8, 8, 3)), all, Settings{}},
		"nothing known":  {damage(one(mix(nil)), 0, 1), all, Settings{}},
		"no candidates":  {good, nil, Settings{}},
		"no signature":   {good, []*Signature{nil}, Settings{}},
		"too many":       {good, all, Settings{Count: len(all) + 1}},
		"negative noise": {good, all, Settings{Noise: new(-1.0)}},
	} {
		if _, err := Choose(t.Context(), c.images, c.candidates, c.settings); err == nil {
			t.Errorf("%s: no error", name)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Choose(ctx, good, all, Settings{}); !errors.Is(err, context.Canceled) {
		t.Errorf("after cancelling: %v", err)
	}
}

func BenchmarkChoose(b *testing.B) {
	images := one(mix([]int{0, 1}, 0.5, 0.5))
	for b.Loop() {
		must(Choose(b.Context(), images, textures().signatures, Settings{Threads: 1}))
	}
}

func BenchmarkLearn(b *testing.B) {
	images := one(must(samples.Texture(samples.Names()[0], 640, 320, 1)))
	for b.Loop() {
		must(Learn(b.Context(), images, 12, 0, 1))
	}
}
