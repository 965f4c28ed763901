package web

import (
	"fmt"
	"image"
	"image/color"
	"image/png"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"chilasso/imgio"
	"chilasso/internal/plane"
)

const (
	spottedSide = 64
	shadowDepth = 0.125
)

func square(x, y, side int, doubtful, translucent bool) *spot {
	var pixels []int
	for i := range side * side {
		pixels = append(pixels, (y+i/side)*spottedSide+x+i%side)
	}
	s := newSpot(pixels, spottedSide, doubtful)
	if translucent {
		s.change = slices.Repeat([]float32{shadowDepth}, len(pixels))
	}
	return s
}

// spotted serves a gray image in which a search has found some marks.
func spotted(t *testing.T, spots ...*spot) client {
	c, m := serve(t, Options{}), imgio.New(spottedSide, spottedSide, 1)
	m.Pix = slices.Repeat([]float32{0.4}, len(m.Pix))
	c.upload("a.png", m)
	c.session.mu.Lock()
	defer c.session.mu.Unlock()
	c.session.takeFound(&found{search: defaultSearch, in: c.session.recipe().searchKey(), marks: spots})
	return c
}

func click(x, y int) string { return fmt.Sprintf(`"pick": {"at": [%d, %d], "reach": 4}`, x, y) }

func (c client) colourAt(layer string, x, y int) color.NRGBA {
	c.t.Helper()
	_, answer := c.send("GET", "tile/"+layer+"/"+c.idle().Document.Keys[layer]+"/1/0/0", "", nil)
	tile, err := png.Decode(strings.NewReader(answer))
	must(c.t, err)
	return color.NRGBAModel.Convert(tile.At(x, y)).(color.NRGBA)
}

func TestAClickAcceptsOrRejectsAMark(t *testing.T) {
	red, yellow := color.NRGBA{255, 0, 0, 255}, color.NRGBA{255, 215, 0, 255}
	c := spotted(t, square(10, 10, 2, false, false), square(18, 10, 2, true, false))
	for _, step := range []struct {
		change         string
		sure, doubtful color.NRGBA
		flags          string
	}{
		{`"textured": false`, red, yellow, "a.png --find-damage --mask-out"},
		{click(16, 11), red, red, "a.png --mask a.mask.png -o"},
		{click(13, 11), yellow, red, "a.png --mask a.mask.png -o"},
		{click(19, 11), yellow, yellow, ""},
		{click(11, 11), red, yellow, "a.png --find-damage --mask-out"},
	} {
		now := c.edit(step.change)
		if sure, doubtful := c.colourAt("marks", 10, 10), c.colourAt("marks", 18, 10); sure != step.sure || doubtful != step.doubtful {
			t.Errorf("after %s the marks are %v and %v", step.change, sure, doubtful)
		}
		if !strings.Contains(now.Command, step.flags) || (step.flags == "") != (now.Command == "") {
			t.Errorf("after %s the command is %q", step.change, now.Command)
		}
	}
	c.edit(click(40, 40))
	if now := c.post("undo", "").Document; *now.Tally != (tally{Left: 2, Doubtful: 1}) {
		t.Errorf("a click beside the marks was a step: %+v", now.Tally)
	}
}

func TestVerdictsOutlastAnotherSearch(t *testing.T) {
	c := spotted(t, square(10, 10, 2, false, false), square(30, 10, 2, true, false))
	if command := c.edit(`"takeDoubtful": true`).Command; !strings.Contains(command, "--find-damage --fill-doubtful --mask-out") {
		t.Errorf("the command is %q", command)
	}
	c.edit(click(11, 11))
	c.session.mu.Lock()
	c.session.takeFound(&found{marks: []*spot{square(50, 50, 2, true, false), square(11, 11, 3, false, false), square(8, 8, 9, false, true)}})
	c.session.mu.Unlock()
	if taken := c.recipe().found.taken; !slices.Equal(taken, []bool{true, false, true}) {
		t.Errorf("these are taken: %v", taken)
	}
}

func TestATranslucentMarkIsLiftedUntilThePictureChanges(t *testing.T) {
	c := spotted(t, square(10, 10, 20, false, true), square(20, 20, 2, false, false))
	if shadow, speck := c.colourAt("repair", 12, 12), c.colourAt("repair", 20, 20); shadow.R != 134 || speck.R < 132 || speck.R > 136 {
		t.Errorf("the shadow becomes %v, and the speck in it %v", shadow, speck)
	}
	if now := c.edit(click(23, 21)); now.Tally.Lifted != 1 || !strings.Contains(now.Command, "--find-damage --mask a.mask.png --protect a.spared.png") {
		t.Errorf("a click near the speck leaves %+v and %q", now.Tally, now.Command)
	}
	c.post("undo", "")
	now := c.edit(`"protect": {"points": [[50, 50]], "radius": 3}`)
	if now.Tally.Lapsed != 1 || strings.Contains(now.Command, "--find-damage") || c.colourAt("repair", 12, 12).A != 0 {
		t.Errorf("with other protection there are %+v and %q", now.Tally, now.Command)
	}
}

// The command is modelled as its manual describes it.
func TestTheCommandRepairsWhatThePageShows(t *testing.T) {
	c := spotted(t, square(4, 4, 3, false, false), square(40, 8, 4, true, false), square(20, 20, 3, false, false), square(26, 26, 3, true, false),
		square(14, 14, 20, false, true), square(28, 28, 20, true, true))
	start := c.recipe()
	frame := start.document.bounds()
	rapid.Check(t, func(t *rapid.T) {
		r := start
		for range rapid.IntRange(0, 6).Draw(t, "steps") {
			at := rapid.SampledFrom(r.found.marks).Draw(t, "mark").bounds.Min.Add(image.Pt(1, 1))
			point, flag := [2]float64{float64(at.X), float64(at.Y)}, rapid.Bool().Draw(t, "flag")
			next := rapid.SampledFrom([]change{
				{Pick: &pick{point, 2}}, {TakeDoubtful: &flag}, {Stroke: &stroke{[][2]float64{point}, 2, flag}},
			}).Draw(t, "change")
			next.choices = r.choices
			c.session.mu.Lock()
			if e, err := r.apply(next); err == nil {
				r.edits = e
			}
			c.session.mu.Unlock()
		}
		s := r.script("a.png", "")
		given := func(flag string) []bool {
			for _, m := range s.masks {
				if i := slices.Index(s.commands[0], flag); i >= 0 && s.commands[0][i+1] == m.path {
					return m.pixels(frame)
				}
			}
			return make([]bool, spottedSide*spottedSide)
		}
		filled, protected, lifts := given("--mask"), given("--protect"), make([]float32, spottedSide*spottedSide)
		for _, spot := range r.found.marks {
			if args := slices.Concat(s.commands...); !slices.Contains(args, "--find-damage") || spot.doubtful && !slices.Contains(args, "--fill-doubtful") {
				continue
			}
			for _, i := range spot.pixels {
				if filled[i] = filled[i] || !spot.translucent(); spot.translucent() {
					lifts[i] += shadowDepth
				}
			}
		}
		shown, err := r.unfilled(t.Context(), frame)
		if err != nil {
			t.Fatal(err)
		}
		for i, v := range shown.Pix {
			if protected[i] {
				filled[i], lifts[i] = false, 0
			}
			if want := r.document.Pix[i] + lifts[i]; filled[i] != plane.Missing(v) || max(v-want, want-v) > 1e-6 {
				t.Fatalf("at %d,%d the page has %v; %q fills: %v, or gives %v", i%spottedSide, i/spottedSide, v, s.commands, filled[i], want)
			}
		}
	})
}
