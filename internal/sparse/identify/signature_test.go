package identify

import (
	"maps"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"chilasso/imgio"
)

func bothKinds(t *testing.T) []*Signature {
	aligned := must(Learn(t.Context(), glyphSums(20, shapeSide, 1, []int{0}, 1), shapeSide, 0, 0))
	return []*Signature{textures().signatures[0], aligned}
}

func TestArraysRoundTrip(t *testing.T) {
	for _, s := range bothKinds(t) {
		arrays, bytes := s.Arrays(), 0
		for name, array := range arrays {
			bytes += 4 * len(array)
			if !slices.Contains(ArrayNames(), name) {
				t.Errorf("%q is not among the names", name)
			}
		}
		if bytes > 300<<10 {
			t.Errorf("the signature takes %d bytes", bytes)
		}
		if back := must(FromArrays(arrays)); !reflect.DeepEqual(back, s) {
			t.Error("the signature came back changed")
		}
	}
}

func TestDamagedArraysAreRefused(t *testing.T) {
	for _, s := range bothKinds(t) {
		for name, array := range s.Arrays() {
			for _, bad := range [][]float32{array[1:], append([]float32{nan}, array[1:]...)} {
				arrays := maps.Clone(s.Arrays())
				arrays[name] = bad
				if _, err := FromArrays(arrays); err == nil || !strings.Contains(err.Error(), name) {
					t.Errorf("damage to %q gave %v", name, err)
				}
			}
		}
	}
}

// Whatever the sizes and gaps, in learning or in choosing, the answer is an error or is usable.
func TestOddImagesGiveUsableAnswers(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		width := rapid.IntRange(1, 40).Draw(r, "width")
		height := rapid.SampledFrom([]int{width, 1, 3, 40}).Draw(r, "height")
		collection := func(label string) []*imgio.Image {
			images := make([]*imgio.Image, rapid.SampledFrom([]int{1, 5}).Draw(r, label))
			for i := range images {
				images[i] = imgio.New(width, height, 1)
				images[i].Pix[0] = 10
			}
			return damage(images, rapid.SampledFrom([]float64{0, 1}).Draw(r, "noise"), rapid.SampledFrom([]float64{0, 0.5, 0.97}).Draw(r, "missing"))
		}
		learned, err := Learn(t.Context(), collection("training"), width, 0, 1)
		if err != nil {
			return
		}
		if _, err := FromArrays(learned.Arrays()); err != nil {
			r.Fatal(err)
		}
		candidates := []*Signature{learned, rapid.SampledFrom([]*Signature{learned, textures().signatures[0]}).Draw(r, "other")}
		got, err := Choose(t.Context(), collection("images"), candidates, Settings{Count: rapid.IntRange(0, 2).Draw(r, "count")})
		if err != nil {
			return
		}
		for _, v := range slices.Concat(got.Gains, got.Coverage, []float64{got.Noise, got.Clarity}) {
			if !finite(v) || v < 0 {
				r.Fatalf("got %+v", got)
			}
		}
	})
}
