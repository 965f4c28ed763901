package main

import (
	"context"
	"fmt"
	"image/color"
	"math"
	"slices"

	"chilasso/imgio"
	"chilasso/inpaint"
	"chilasso/internal/app/report"
	"chilasso/internal/repair/damage"
)

// searchShare is how much of the progress bar the search for damage takes.
const searchShare = 0.5

// damageRecord is what the searches add to the JSON line of inpaint.
type damageRecord struct {
	Found *foundDamage `json:"damage,omitempty"`
	Grown *int         `json:"grown_pixels,omitempty"`
}

type foundDamage struct {
	Marks  int `json:"marks"`
	Pixels int `json:"pixels"`
	// Lifted marks are translucent ones, and doubtful ones were left. Neither are among the others.
	Lifted   int `json:"lifted_marks,omitempty"`
	Doubtful int `json:"doubtful_marks,omitempty"`
}

func (f *damageFlags) newRecord() (r damageRecord) {
	if f.finds() {
		r.Found = &foundDamage{}
	}
	if f.grow {
		r.Grown = new(int)
	}
	return r
}

func (r damageRecord) facts() (facts []string) {
	if r.Found != nil {
		facts = append(facts, count(r.Found.Marks, "mark")+" of damage found")
		if r.Found.Lifted > 0 {
			facts = append(facts, count(r.Found.Lifted, "translucent mark")+" lifted")
		}
		if r.Found.Doubtful > 0 {
			facts = append(facts, count(r.Found.Doubtful, "doubtful mark")+" left")
		}
	}
	if r.Grown != nil {
		facts = append(facts, "the mask grew by "+count(*r.Grown, "pixel"))
	}
	return facts
}

// noteFindings says what to do about marks that were left, or if there were none at all.
func (w *fileRepair) noteFindings() {
	switch r := w.record; {
	case r.Found.Doubtful > 0:
		w.notef("%s: %s may be part of the picture; --report shows them, and --fill-doubtful repairs them too, as a cracked print may need",
			r.Input, count(r.Found.Doubtful, "mark"))
	case r.Missing == 0 && r.Found.Lifted == 0 && !r.lifted() && w.settings.Noise == nil:
		w.notef("%s: no damage was found, so the output is a copy; a higher --sensitivity finds fainter marks", r.Input)
	}
}

// readDamaged returns image i with the pixels missing that the flags mark, and those that the searches add.
func (w *fileRepair) readDamaged(ctx context.Context, i int, progress func(float64)) (damaged, *erasure, error) {
	d, err := w.file.readUnmarked(ctx, i)
	if err != nil || w.passesOn(i) {
		return d, nil, err
	}
	if w.protected, err = w.protect.of(ctx, w.file, d.Image); err != nil {
		return d, nil, err
	}
	seen := d.Image
	if w.damage.searches() && w.masks.Mask != "" && w.masks.Nodata == "" {
		seen = d.Clone() // what is under a stroke tells what the damage looks like
	}
	if err := w.file.mark(ctx, &d); err != nil || d.blank() {
		return d, nil, err
	}
	if !w.damage.searches() {
		return d, nil, w.checkRim(ctx, d)
	}
	e := &erasure{}
	mask, err := w.search(ctx, d, seen, e, progress)
	if err != nil {
		return d, nil, about(d.name(), err)
	}
	damage.Subtract(mask, w.protected)
	e.erase(d.Image, mask)
	d.missing += len(e.pixels)
	return d, e, nil
}

// search returns the missing pixels of d together with the damage that shows in seen. It notes the marks that are not to be filled in e.
func (w *fileRepair) search(ctx context.Context, d damaged, seen *imgio.Image, e *erasure, progress func(float64)) ([]bool, error) {
	mask, settings := damage.Missing(d.Image), w.damage.settings()
	settings.Threads, settings.Protect = w.settings.Threads, w.protected
	if w.damage.finds() {
		settings.Progress = progress
		found, err := w.find(ctx, d, seen, e, settings)
		if err != nil {
			return nil, err
		}
		found = damage.Widen(found, d.Width, w.masks.Dilate)
		damage.Subtract(found, w.protected)
		marks, pixels := inpaint.CountMarks(found, d.Width)
		w.record.Found.Marks, w.record.Found.Pixels = w.record.Found.Marks+marks, w.record.Found.Pixels+pixels
		damage.Unite(mask, found)
		progress = nil
	}
	if !w.damage.grow {
		return mask, nil
	}
	settings.Progress = progress
	grown, err := inpaint.GrowMask(ctx, seen, mask, settings)
	for i := range grown {
		if grown[i] && !mask[i] {
			*w.record.Grown++
		}
	}
	return grown, err
}

func (w *fileRepair) find(ctx context.Context, d damaged, seen *imgio.Image, e *erasure, settings *inpaint.DamageSettings) (found []bool, err error) {
	found = make([]bool, d.pixels())
	if w.damage.infrared {
		if found, err = w.findInInfrared(ctx, d, settings); err != nil {
			return nil, err
		}
	}
	if !w.damage.find {
		return found, nil
	}
	if err := w.liftFixed(ctx, d, seen, found, *settings); err != nil {
		return nil, err
	}
	marks, err := inpaint.FindMarks(ctx, seen, settings)
	for _, mark := range marks {
		switch {
		case mark.Doubtful && !w.damage.takeDoubtful:
			w.record.Found.Doubtful++
			e.doubtful = append(e.doubtful, mark.Pixels...)
		case mark.Translucent():
			w.record.Found.Lifted++
			e.lifted = append(e.lifted, mark.Pixels...)
			mark.Remove(d.Image)
		default:
			for _, i := range mark.Pixels {
				found[i] = true
			}
		}
	}
	return found, err
}

// checkRim warns of a painted mask that leaves damage standing around it.
func (w *fileRepair) checkRim(ctx context.Context, d damaged) error {
	if w.masks.Mask == "" || d.missing == 0 || w.quiet || d.index != w.file.pictured() {
		return nil
	}
	short, err := inpaint.MaskFallsShort(ctx, d.Image)
	if short {
		w.warnf("%s: the damage reaches beyond the mask, and the fill will spread it; --dilate auto grows the mask over it", d.path)
	}
	return err
}

// erasure is the pixels that a search made missing, with what they held.
type erasure struct {
	pixels []int
	values []float32 // of each pixel, its channels
	// The search also marked these pixels, and left or lifted them.
	doubtful, lifted []int
}

func (e *erasure) erase(m *imgio.Image, mask []bool) {
	for i, marked := range mask {
		if marked && !math.IsNaN(float64(m.Pix[i])) {
			e.pixels = append(e.pixels, i)
			for c := range m.Channels {
				e.values = append(e.values, m.Plane(c)[i])
			}
		}
	}
	inpaint.Erase(m, mask)
}

// undo gives the pixels that are still missing their values back. A nil erasure does nothing.
func (e *erasure) undo(m *imgio.Image) {
	if e == nil {
		return
	}
	for k, i := range e.pixels {
		if math.IsNaN(float64(m.Pix[i])) {
			for c := range m.Channels {
				m.Plane(c)[i] = e.values[k*m.Channels+c]
			}
		}
	}
}

// addScan follows the section of a repair with the scan as it was, so that the marks can be judged.
func (r *reportPage) addScan(marked damaged, e *erasure) {
	if e == nil || len(e.pixels)+len(e.doubtful)+len(e.lifted) == 0 || len(r.rows) > mostPictured {
		return
	}
	scan := *marked.Image
	scan.Pix = slices.Clone(scan.Pix)
	e.undo(&scan)
	r.page.Subheading("What was taken for damage")
	r.page.Text(fmt.Sprintf("The search marked %s to be filled. To correct its marks, edit the file from --mask-out and give it as --mask.", count(len(e.pixels), "pixel")))
	legend := "filled in red"
	if e.lifted != nil {
		legend += ", lifted in blue"
	}
	if e.doubtful != nil {
		legend += ", doubtful in yellow"
		r.page.Text("The doubtful marks were left. --fill-doubtful repairs them too, and --protect keeps it from those that are picture.")
	}
	r.page.Marked(legend, report.Layer{Name: "before the fill", Image: &scan},
		report.Marking{Pixels: e.lifted, Colour: color.NRGBA{B: 255, G: 140, A: 255}},
		report.Marking{Pixels: e.doubtful, Colour: color.NRGBA{R: 255, G: 215, A: 255}},
		report.Marking{Pixels: e.pixels, Colour: color.NRGBA{R: 255, A: 255}})
}
