package main

import (
	"context"
	"fmt"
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
	}
	if r.Grown != nil {
		facts = append(facts, "the mask grew by "+count(*r.Grown, "pixel"))
	}
	return facts
}

// readDamaged returns image i with the pixels missing that the flags mark, and those that the searches add.
func (w *fileRepair) readDamaged(ctx context.Context, i int, progress func(float64)) (damaged, *erasure, error) {
	d, err := w.file.readUnmarked(ctx, i)
	if err != nil || w.passesOn(i) {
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
	mask, err := w.search(ctx, d, seen, progress)
	if err != nil {
		return d, nil, about(d.name(), err)
	}
	e := erase(d.Image, mask)
	d.missing += len(e.pixels)
	return d, e, nil
}

// search returns the missing pixels of d together with the damage that shows in seen.
func (w *fileRepair) search(ctx context.Context, d damaged, seen *imgio.Image, progress func(float64)) ([]bool, error) {
	mask, settings := damage.Missing(d.Image), w.damage.settings()
	settings.Threads = w.settings.Threads
	if w.damage.finds() {
		settings.Progress = progress
		found, err := w.find(ctx, d, seen, settings)
		if err != nil {
			return nil, err
		}
		found = damage.Widen(found, d.Width, w.masks.Dilate)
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

func (w *fileRepair) find(ctx context.Context, d damaged, seen *imgio.Image, settings *inpaint.DamageSettings) (found []bool, err error) {
	found = make([]bool, d.pixels())
	if w.damage.infrared {
		if found, err = w.findInInfrared(ctx, d, settings); err != nil {
			return nil, err
		}
	}
	if w.damage.find {
		visible, err := inpaint.FindDamage(ctx, seen, settings)
		if err != nil {
			return nil, err
		}
		damage.Unite(found, visible)
	}
	return found, nil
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
}

func erase(m *imgio.Image, mask []bool) *erasure {
	e := &erasure{}
	for i, marked := range mask {
		if marked && !math.IsNaN(float64(m.Pix[i])) {
			e.pixels = append(e.pixels, i)
			for c := range m.Channels {
				e.values = append(e.values, m.Plane(c)[i])
			}
		}
	}
	inpaint.Erase(m, mask)
	return e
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
	if e == nil || len(e.pixels) == 0 || len(r.rows) > mostPictured {
		return
	}
	scan := *marked.Image
	scan.Pix = slices.Clone(scan.Pix)
	e.undo(&scan)
	r.page.Subheading("What was taken for damage")
	r.page.Text(fmt.Sprintf("The search marked %s. To correct its marks, edit the file from --mask-out and give it as --mask.", count(len(e.pixels), "pixel")))
	r.page.BeforeAfter(report.Layer{Name: "marks in red", Image: marked.Image}, report.Layer{Name: "before the search", Image: &scan})
}
