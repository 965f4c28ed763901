package batch

import (
	"bytes"
	"context"
	"iter"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"chilasso/imgio"
	"chilasso/internal/format/npy"
)

func TestSpreadStartsInTheMiddleAndYieldsEachOnce(t *testing.T) {
	if got := slices.Collect(Spread(7)); !slices.Equal(got, []int{3, 1, 5, 0, 2, 4, 6}) {
		t.Errorf("7 are spread as %v", got)
	}
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(0, 300).Draw(t, "n")
		sorted := slices.Sorted(Spread(n))
		for i := range n {
			if len(sorted) != n || sorted[i] != i {
				t.Fatalf("the images are %v", sorted)
			}
		}
	})
}

func TestEachBandLearnsOnceFromItsOwnPages(t *testing.T) {
	const pages, bands = 5, 6
	var file bytes.Buffer
	if err := npy.Write(&file, []int{pages, 16, 16, bands}, make([]float32, pages*16*16*bands)); err != nil {
		t.Fatal(err)
	}
	stack, _, err := imgio.OpenReader(context.Background(), bytes.NewReader(file.Bytes()), int64(file.Len()), "a.npy", imgio.Limits{})
	if err != nil || stack.Len() != pages*bands {
		t.Fatal("the stack has another shape: ", err)
	}
	shared, lessons := Share[[]int](stack), 0
	for i := range stack.Len() {
		from, err := shared.For(i, func(images iter.Seq[int]) ([]int, error) {
			lessons++
			return slices.Collect(images), nil
		})
		b := i % bands
		if want := []int{2*bands + b, bands + b, 4*bands + b, b, 3*bands + b}; err != nil || !slices.Equal(from, want) {
			t.Fatalf("image %d learned from %v, want %v: %v", i, from, want, err)
		}
	}
	if lessons != bands {
		t.Errorf("%d bands learned %d times", bands, lessons)
	}
}
