package web

import (
	"context"
	"image"
	"net/http"
	"slices"
	"strings"
	"testing"

	"chilasso/imgio"
	"chilasso/samples"
	"chilasso/separate"
)

// surveyed has the session take a survey as made for a value of --find.
func (c client) surveyed(find string, found, possible []separate.Overlay) {
	a := &analysis{part: func(context.Context, choices, image.Rectangle) (*imgio.Image, error) { return nil, context.Canceled }}
	a.list(found, possible, 0)
	c.session.mu.Lock()
	defer c.session.mu.Unlock()
	c.session.analyses[find] = a
}

func TestOneClickLiftsASuspectWithWhatWasFound(t *testing.T) {
	cyan := separate.Overlay{Kind: separate.Screen, Period: 5, Angle: 15, Confidence: 0.9}
	black := separate.Overlay{Kind: separate.Screen, Period: 5, Angle: 0.2, Confidence: 0.9}
	stripes := separate.Overlay{Kind: separate.Stripes, Confidence: 0.4}
	c := serve(t, Options{})
	c.upload("a.png", samples.Leaves(64, 64, 1, 1))
	c.surveyed("", []separate.Overlay{cyan, black}, []separate.Overlay{stripes, {Kind: separate.Screen, Confidence: 0.2}})
	black.Period, black.Angle = 5.02, 89.9 // measured again
	c.surveyed("screen,stripes", []separate.Overlay{stripes, cyan, black}, nil)

	a := c.edit(`"clean": true`).Analysis
	if len(a.Possible) != 2 || !a.Possible[0].Liftable || a.Possible[1].Liftable || a.Possible[0].Confidence != 0.4 || a.Overlays[0].Confidence != 0.9 {
		t.Errorf("the page is told of %+v", a)
	}
	for _, kind := range []string{"screen", "grain", "moss"} {
		if status, _ := c.send("POST", "edit", c.change(`"lift": "`+kind+`"`), nil); status == http.StatusOK {
			t.Errorf("%s was lifted", kind)
		}
	}
	before := c.edit(`"keep": [1]`).Command
	if now := c.edit(`"lift": "stripes"`); !strings.Contains(now.Command, "a.png --find screen,stripes --keep 3 -o") || !slices.Equal(now.Choices.Keep, []int{2}) {
		t.Errorf("the ink that was switched off is %v, in %q", now.Choices.Keep, now.Command)
	}
	if undone := c.post("undo", "").Document.Command; undone != before || !strings.Contains(before, "a.png --keep 2 -o") {
		t.Errorf("undo leads to %q from %q", undone, before)
	}
	c.post("redo", "")
	if command := c.edit(`"find": ""`).Command; command != "chilasso separate a.png -o restored" {
		t.Errorf("the way back leads to %q", command)
	}
}

func TestAnOverlayThatIsNoLongerFoundKeepsNoOther(t *testing.T) {
	a := &analysis{Overlays: []overlay{{Kind: "screen", period: 5, angle: 45}, {Kind: "stripes", angle: 90}}}
	gone := []overlay{{Kind: "screen", period: 5, angle: 15}, {Kind: "screen", period: 6, angle: 45}, {Kind: "pattern", period: 5, angle: 45}, {Kind: "stripes"}}
	if got := a.numbersOf(gone); len(got) > 0 {
		t.Errorf("it keeps %v", got)
	}
}
