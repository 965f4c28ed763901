package web

import (
	"context"
	"errors"
	"image"
	"math"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"chilasso/imgio"
	"chilasso/samples"
)

const shield = `"protect": {"points": [[24, 20], [24, 40]], "radius": 5}`

func (c client) recipe() recipe {
	c.t.Helper()
	r, err := c.session.current()
	must(c.t, err)
	return r
}

// striped is a picture under plain stripes.
func striped() *imgio.Image {
	m := samples.Leaves(96, 96, 1, 1)
	for i, v := range m.Pix {
		m.Pix[i] = 0.4 + 0.1*v + 0.1*float32(math.Sin(float64(i%m.Width*(i%m.Width))))
	}
	return m
}

func TestWhatIsProtectedIsNeitherCleanedNorFilled(t *testing.T) {
	c := serve(t, Options{})
	c.upload("a.png", striped())
	c.edit(`"clean": true, "find": "stripes"`)
	c.idle()
	plain := c.edit(dab)

	// Until the next survey ends, the last one stands in, so the view does not fall back to the scan.
	if now := c.edit(shield); now.Keys["cleaned"] == "" || now.Keys["protected"] == "" || len(now.Protected) != 1 {
		t.Errorf("after the stroke the layers are %v", now.Keys)
	}
	if now := c.idle().Document; strings.Count(now.Command, "--protect a.protect.png") != 2 || now.Keys["cleaned"] == plain.Keys["cleaned"] ||
		!slices.Equal(now.Masks, []string{"a.protect.png", "a.mask.png"}) {
		t.Errorf("the command is %q, with the masks %q", now.Command, now.Masks)
	}
	r := c.recipe()
	frame := r.document.bounds()
	result, err := r.repaired(t.Context(), frame, r.holes(frame))
	must(t, err)
	protected, holes, changed := r.protection.mask(frame), r.holes(frame), 0
	for i, v := range r.document.Pix {
		if protected[i] && (result.Pix[i] != v || holes[i]) {
			t.Fatalf("the protected pixel %d went from %v to %v", i, v, result.Pix[i])
		} else if result.Pix[i] != v {
			changed++
		}
	}
	if !protected[20*96+21] || !holes[20*96+17] || changed < len(protected)/2 {
		t.Errorf("%d pixels changed, or the strokes do not overlap", changed)
	}

	c.post("undo", "")
	if now := c.idle().Document; now.Command != plain.Command || now.Keys["repair"] != plain.Keys["repair"] || now.Keys["protection"] != "" {
		t.Errorf("after undo the command is %q", now.Command)
	}
}

func TestProtectionThatIsErasedNeedsNoFlag(t *testing.T) {
	c := serve(t, Options{})
	c.upload("a.png", samples.Leaves(64, 64, 1, 1))
	plain := c.edit(dab).Command
	for _, away := range []string{`"clearProtection": true`, `"protect": {"points": [[20, 20]], "radius": 9, "erase": true}`} {
		if now := c.edit(`"protect": {"points": [[20, 20]], "radius": 5}`); now.Command != "" || len(now.Marked) > 0 {
			t.Errorf("a mark that is all protected is repaired by %q", now.Command)
		}
		if now := c.edit(away); now.Command != plain {
			t.Errorf("after %s the command is %q", away, now.Command)
		}
	}
}

func TestProtectingEverythingIsNoFault(t *testing.T) {
	c := serve(t, Options{})
	c.upload("a.png", striped())
	c.edit(`"clean": true, "protect": {"points": [[48, 48]], "radius": 99}`)
	if now := c.idle().Document; now.Analysis.Failure != "" || now.Command != "" {
		t.Errorf("the failure is %q, and the command %q", now.Analysis.Failure, now.Command)
	}
}

func TestSavingWritesTheProtectionAsAMask(t *testing.T) {
	var written []bool
	c := serve(t, Options{Run: func(ctx context.Context, args []string, _ func(float64)) (_ []string, err error) {
		written, _, err = imgio.Missing{Mask: args[slices.Index(args, "--protect")+1]}.Masked(ctx, imgio.New(64, 64, 1))
		output := args[len(args)-1]
		return nil, errors.Join(err, os.MkdirAll(filepath.Dir(output), 0o700), os.WriteFile(output, nil, 0o600))
	}})
	c.upload("a.png", samples.Leaves(64, 64, 1, 1))
	c.edit(dab)
	c.edit(shield)
	c.post("save", "")
	now := c.idle()
	if now.Document.Saved == nil || !slices.ContainsFunc(now.Document.Saved.Files, func(f file) bool { return f.Name == "a.protect.png" }) {
		t.Fatalf("it offers %+v; the problem is %q", now.Document.Saved, now.Problem.Text)
	}
	if !slices.Equal(written, c.recipe().protection.mask(image.Rect(0, 0, 64, 64))) || !written[30*64+24] {
		t.Error("the mask is not what was painted")
	}
}

func TestAMaskOnTheCommandLineIsTheFirstProtection(t *testing.T) {
	t.Chdir(t.TempDir())
	mask := imgio.New(64, 64, 1)
	mask.Pix[20*64+20] = 1
	writeImage(t, "keep.png", mask)
	writeImage(t, "a.png", samples.Leaves(64, 64, 1, 1))
	writeImage(t, "small.png", samples.Leaves(32, 32, 1, 1))
	c := serve(t, Options{Protect: "keep.png"})
	if err := c.Open(t.Context(), "small.png"); err == nil || !strings.Contains(err.Error(), "keep.png") {
		t.Errorf("with an image of another size: %v", err)
	}
	must(t, c.Open(t.Context(), "a.png"))
	now := c.edit(`"clean": false, ` + dab)
	if holes := c.recipe().holes(image.Rect(20, 20, 22, 21)); !strings.Contains(now.Command, "--protect keep.png") || holes[0] || !holes[1] {
		t.Errorf("the holes are %v, and the command is %q", holes, now.Command)
	}
	if status, _ := c.send("GET", "tile/protection/"+now.Keys["protection"]+"/1/0/0", "", nil); status != http.StatusOK {
		t.Errorf("its tile has the status %d", status)
	}
	if command := c.edit(shield).Command; !strings.Contains(command, "--protect a.protect.png") {
		t.Errorf("once it is changed, the command is %q", command)
	}
}
