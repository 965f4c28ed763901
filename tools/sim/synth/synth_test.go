package synth

import (
	"reflect"
	"testing"

	"chilasso/imgio"
	"chilasso/internal/plane"
	"chilasso/internal/repair/damage/sight"
	"chilasso/samples"
)

func TestExamplesAreSoundAndRepeat(t *testing.T) {
	var album Album
	album.Add(samples.Leaves(120, 100, 3, 1), 1, 0.5+0.5i)
	damaged := 0
	for number := range uint64(30) {
		e := New(&album, number)
		for i, v := range e.Scan.Pix {
			if hidden := e.Strokes != nil && e.Strokes[i%pixels]; !hidden && !(v >= 0 && v <= 1) {
				t.Fatalf("example %d has the value %v", number, v)
			}
			if e.Damaged(sight.Light, i%pixels) || e.Damaged(sight.Dark, i%pixels) {
				damaged++
			}
		}
	}
	if share := float64(damaged) / (30 * 3 * pixels); share < 0.01 || share > 0.2 {
		t.Errorf("%.3f of the pixels are damaged", share)
	}
	if !reflect.DeepEqual(New(&album, 5).Harm, New(&album, 5).Harm) {
		t.Error("one number gave two examples")
	}
}

func TestHarmIsWhatTheDamageDid(t *testing.T) {
	for seed := range uint64(20) {
		m := samples.Leaves(Side, Side, 3, 2)
		before := plane.Component(m, 0)
		e := begin(m, 0)
		e.addDamage(job{dice: newDice(seed, Side), amount: 1})
		harm := e.Harm
		for i, after := range plane.Component(m, 0).Pix {
			if off := after - before.Pix[i] - harm[sight.Light].Pix[i] - harm[sight.Dark].Pix[i]; !(max(off, -off) < 1e-5) {
				t.Fatalf("seed %d: the harm of pixel %d is off by %v", seed, i, off)
			}
		}
	}
}

func TestEveryLookalikeDraws(t *testing.T) {
	for n, lookalike := range lookalikes {
		m := imgio.New(Side, Side, 3)
		lookalike.option(m, newDice(3, Side))
		if known, _, spread := plane.Stats(plane.Channel(m, 1)); known != pixels || spread < 0.005 {
			t.Errorf("lookalike %d: %d pixels are numbers, with a spread of %v", n, known, spread)
		}
	}
}
