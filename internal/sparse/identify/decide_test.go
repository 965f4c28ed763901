package identify

import (
	"slices"
	"testing"

	"chilasso/imgio"
	"chilasso/samples"
)

// Each texture gets look-alikes, which together can mimic much: its negative, and itself turned and enlarged.
func TestFindsAPairInACrowd(t *testing.T) {
	const side = 160
	candidates := slices.Clone(textures().signatures)
	for _, name := range samples.Names() {
		original := must(samples.Texture(name, side, side, 3))
		at := func(x, y int) float32 { return original.Pix[y*side+x] }
		for _, pixel := range []func(x, y int) float32{
			func(x, y int) float32 { return -at(y*2/3, x*2/3) },
			func(x, y int) float32 { return at(x/2, y/2) + at((x+1)/2, (y+1)/2) },
			func(x, y int) float32 { return at((x+y)/2, (side+x-y)/2) },
		} {
			changed := imgio.New(side, side, 1)
			for p := range changed.Pix {
				changed.Pix[p] = pixel(p%side, p/side)
			}
			candidates = append(candidates, must(Learn(t.Context(), one(changed), 12, 0, 0)))
		}
	}
	for _, set := range [][]int{{0, 1}, {2, 3}, {1, 4}} {
		gains := []float64{0.5, 0.5}
		expect(t, must(Choose(t.Context(), one(mix(set, gains...)), candidates, Settings{})), set, gains, 0.15)
	}
}

// worthJudge credits each candidate with a fixed evidence, and with more once it is a finalist.
type worthJudge struct{ worth, hidden []float64 }

func (j worthJudge) price() float64             { return 10 }
func (j worthJudge) describe(set []int) *Choice { return &Choice{Sources: set} }

func (j worthJudge) cost(set []int) (cost float64) {
	for _, k := range set {
		cost -= j.worth[k]
	}
	return cost
}

func (j worthJudge) final(shortlist []int, _ uint64) judge {
	var final worthJudge
	for _, k := range shortlist {
		final.worth = append(final.worth, j.worth[k]+j.hidden[k])
	}
	return final
}

func TestDecide(t *testing.T) {
	for name, c := range map[string]struct {
		candidates     int
		second, hidden float64 // the worth of the last candidate; the first is worth 100
		favourites     []int
		want           []int
		close          bool
	}{
		"slight evidence counts among few":  {8, 13, 0, nil, []int{0, 7}, true},
		"but not among many":                {100, 13, 0, nil, []int{0}, true},
		"a lead that is clear among few":    {8, 16, 0, nil, []int{0, 7}, false},
		"the same lead among many is close": {100, 21, 0, nil, []int{0, 99}, true},
		"what is off the shortlist is lost": {100, -1, 50, nil, []int{0}, false},
		"unless it is a favourite":          {100, -1, 50, []int{0, 99}, []int{0, 99}, false},
	} {
		j := worthJudge{make([]float64, c.candidates), make([]float64, c.candidates)}
		j.worth[0], j.worth[c.candidates-1], j.hidden[c.candidates-1] = 100, c.second, c.hidden
		got := must(decide(t.Context(), j, c.candidates, Settings{Favourites: c.favourites}))
		if !slices.Equal(got.Sources, c.want) || (got.Clarity < CloseCall) != c.close {
			t.Errorf("%s: got %+v", name, got)
		}
	}
}
