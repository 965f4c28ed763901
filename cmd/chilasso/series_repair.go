package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"chilasso/imgio"
	"chilasso/inpaint"
	"chilasso/internal/plane"
	"chilasso/internal/repair/damage"
	"chilasso/series"
)

// A hole is filled from so many of the nearest pages and bands. More find a gap in long cloud, and take longer.
const nearPages, nearBands = 12, 4

// seriesFlags let the frames of a series help each other in inpaint.
type seriesFlags struct {
	across, together bool
	joined           *seriesWork // all inputs, with --together
}

func (f *seriesFlags) add(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&f.across, "across-pages", false, "fill from the other pages and bands of a stack too")
	cmd.Flags().BoolVar(&f.together, "together", false, "take all inputs as the frames of one series, like the pages of a stack")
	inSection(cmd, missingSection, "across-pages")
	inSection(cmd, batchSection, "together")
}

// seriesWork is what is known of the series of one stack, or of all inputs.
type seriesWork struct {
	frameSet
	name    string
	dust    map[frameShape]*series.Dust // nil for a series that was searched in vain
	fillers map[frameShape]*series.Filler
}

func newSeriesWork(name string) *seriesWork {
	return &seriesWork{name: name, dust: map[frameShape]*series.Dust{}, fillers: map[frameShape]*series.Filler{}}
}

// joinInputs makes one series of all inputs, if asked to. A file that cannot be opened fails when its turn comes.
func (r *repair) joinInputs(ctx context.Context, inputs []string) error {
	if !r.series.together {
		return nil
	}
	if !r.damage.find && !r.series.across && r.settings.Fill != inpaint.Textured {
		return usagef("--together needs --find-damage, --across-pages or --fill textured; without them each file stands alone")
	}
	all := newSeriesWork("the inputs")
	for _, input := range inputs {
		if f, err := r.openInput(ctx, input, r.masks); err == nil {
			all.add(f)
			f.close()
		}
	}
	if all.odd != nil {
		return fmt.Errorf("%w; --together needs frames of one size, so give upright and turned ones in separate runs", all.odd)
	}
	r.series.joined = all
	return ctx.Err()
}

// seriesRecord is what the other frames add to the JSON line of inpaint.
type seriesRecord struct {
	Fixed    *fixedDust `json:"fixed_dust,omitempty"`
	Borrowed *int       `json:"borrowed_pixels,omitempty"`
}

type fixedDust struct {
	Shadows int `json:"shadows"`
	Specks  int `json:"specks"`
}

// lifted reports whether pixels changed that were not filled.
func (r seriesRecord) lifted() bool { return r.Fixed != nil && r.Fixed.Shadows > 0 }

func (r seriesRecord) seriesFacts() (facts []string) {
	if r.Fixed != nil {
		facts = append(facts, fmt.Sprintf("fixed in place: %s and %s", count(r.Fixed.Shadows, "shadow"), count(r.Fixed.Specks, "speck")))
	}
	if r.Borrowed != nil {
		facts = append(facts, count(*r.Borrowed, "pixel")+" taken from other frames")
	}
	return facts
}

// frameWork is one input's part in its series.
type frameWork struct {
	*seriesWork
	frameReader
	counted   map[frameShape]bool // the series whose dust is in the record
	lastHoles []bool              // of the image before
}

// joinFrames prepares for the help of other frames. The caller must close w.frames.
func (w *fileRepair) joinFrames() error {
	work := w.series.joined
	if work == nil {
		work = newSeriesWork(w.file.path)
		work.add(w.file)
	}
	w.frames = &frameWork{seriesWork: work, frameReader: frameReader{app: w.app, masks: w.masks, own: w.file}, counted: map[frameShape]bool{}}
	if !w.series.across {
		return nil
	}
	if work.odd != nil {
		return fmt.Errorf("%w; --across-pages needs pages of one size", work.odd)
	}
	if w.file.fillsBlanks = len(work.series[work.first]) > 1; len(work.places) == 1 {
		w.warnf("%s has no other page or band to fill from; --together takes several files as the pages of one stack", w.file.path)
	}
	w.record.Borrowed = new(int)
	return nil
}

// liftFixed divides the shadows of its series' dust out of d and seen, which may be the same, and adds the specks to found.
func (w *fileRepair) liftFixed(ctx context.Context, d damaged, seen *imgio.Image, found []bool, settings inpaint.DamageSettings) error {
	shape := w.file.shapeOf(d.index)
	dust, err := w.dustOf(ctx, shape, settings)
	if dust == nil {
		return err
	}
	if !w.frames.counted[shape] {
		if w.frames.counted[shape] = true; w.record.Fixed == nil {
			w.record.Fixed = &fixedDust{}
		}
		w.record.Fixed.Shadows += dust.Shadows
		w.record.Fixed.Specks += dust.Specks
	}
	specks, err := dust.Lift(d.Image, settings.Protect)
	if err == nil && seen != d.Image {
		_, err = dust.Lift(seen, settings.Protect)
	}
	damage.Unite(found, specks)
	return err
}

// dustOf searches a series the first time that it is asked for. The result is nil if the frames cannot tell.
func (w *fileRepair) dustOf(ctx context.Context, shape frameShape, settings inpaint.DamageSettings) (*series.Dust, error) {
	work, frames := w.frames, w.frames.series[shape]
	dust, searched := work.dust[shape]
	if searched || len(frames) == 1 {
		return dust, nil
	}
	settings.Progress = nil
	dust, err := series.FindDust(ctx, work.helpers(frames, shape), &settings)
	if errors.Is(err, series.ErrTooAlike) {
		w.hint(fmt.Sprintf("%s: %v, so each is searched alone; 'chilasso separate --flat BLANK' lifts the dust that a blank frame shows", work.name, err))
	} else if err != nil {
		return nil, err
	}
	work.dust[shape] = dust
	return dust, nil
}

// passesOver reports whether an image has no known pixel, and no other page will stand in for it.
func (w *fileRepair) passesOver(d damaged) bool { return d.blank() && !w.file.fillsBlanks }

// fillFrame repairs d in place, as the next frame of its series.
func (w *fileRepair) fillFrame(ctx context.Context, d damaged, settings inpaint.Settings) (*inpaint.Result, error) {
	work, shape := w.frames, w.file.shapeOf(d.index)
	frames, place := work.series[shape], work.places[frame{d.path, d.index}]
	if !w.series.across {
		w.hintAtOtherPages(d)
		if len(frames) == 1 {
			return inpaint.Repair(ctx, d.Image, w.loaded, settings)
		}
	}
	filler := work.fillers[shape]
	if filler == nil {
		filler = &series.Filler{}
	}
	if work.fillers[shape] = filler; place == len(frames)-1 {
		delete(work.fillers, shape)
	}
	var others []frame
	if w.series.across && d.missing > 0 {
		if others = nearest(frames, place, nearPages); !d.blank() {
			others = append(others, w.otherBands(d.index)...)
		}
	}
	result, err := filler.Repair(ctx, d.Image, work.helpers(others, shape), w.loaded, settings)
	if errors.Is(err, series.ErrLost) {
		w.warnf("%s: every pixel is missing, so it is passed over", d.name())
		return &inpaint.Result{Image: d.Image, Left: d.missing}, nil
	} else if err != nil {
		return nil, err
	}
	if w.series.across {
		*w.record.Borrowed += result.Borrowed
	}
	if 2*result.Borrowed > result.Filled {
		result.Widest = 0 // no advice on a blurred fill is due
	}
	return &result.Result, nil
}

// otherBands returns the nearest images around image i that show the same moment through other sensors.
func (w *fileRepair) otherBands(i int) []frame {
	own, seen := 0, map[sensor]bool{w.file.sensorOf(i): true}
	var around, bands []frame
	for k := max(0, i-nearBands); k < min(w.file.Len(), i+nearBands+1); k++ {
		if around = append(around, frame{w.file.path, k}); k == i {
			own = len(around) - 1
		}
	}
	page, _ := w.file.Place(i)
	for _, f := range nearest(around, own, len(around)) {
		other, _ := w.file.Place(f.index)
		if s := w.file.sensorOf(f.index); !seen[s] && len(bands) < nearBands && (other == page || s.channel != w.file.Channel(i)) {
			seen[s], bands = true, append(bands, f)
		}
	}
	return bands
}

// helpers returns frames of a shape's size, without any fixed dust that was found, so that it is not borrowed back.
// One that cannot be read has no known pixel, and fails when its own turn comes.
func (work *frameWork) helpers(all []frame, shape frameShape) series.Frames {
	return series.Frames{Len: len(all), Read: func(ctx context.Context, i int) (*imgio.Image, error) {
		m, err := work.read(ctx, all[i])
		if err != nil {
			return plane.Images([]plane.Plane{plane.Filled(shape.width, shape.height, plane.NaN)})[0], ctx.Err()
		}
		f, err := work.open(ctx, all[i].path)
		if err != nil {
			return nil, err
		}
		if dust := work.dust[f.shapeOf(all[i].index)]; dust != nil {
			specks, err := dust.Lift(m, nil)
			inpaint.Erase(m, specks)
			return m, err
		}
		return m, nil
	}}
}

// hintAtOtherPages points to --across-pages if most of the holes of d, and of the image before it, are known in the other.
func (w *fileRepair) hintAtOtherPages(d damaged) {
	if len(w.frames.places) == 1 || w.damage.finds() {
		return
	}
	last := w.frames.lastHoles
	w.frames.lastHoles = make([]bool, d.pixels())
	var one, both int
	for i, v := range d.Plane(0) {
		w.frames.lastHoles[i] = plane.Missing(v)
		if len(last) != d.pixels() {
			continue
		}
		if last[i] != plane.Missing(v) {
			one++
		} else if last[i] {
			both++
		}
	}
	if one > both {
		w.hint("other pages or bands have the pixels that these holes lack; if they show the same scene, --across-pages fills from them")
	}
}
