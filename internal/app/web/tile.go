package web

import (
	"context"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"math"
	"net/http"
	"slices"
	"strconv"

	"chilasso/imgio"
	"chilasso/internal/app/report"
	"chilasso/internal/plane"
)

// A layer is something that the page can draw. It lays them over each other itself,
// so that the divider and the amount need no request.
type layer struct {
	key  func(recipe) string
	draw func(r recipe, ctx context.Context, tile image.Rectangle, shrink int) (*image.NRGBA, error) // nil if it is empty
}

var layers = map[string]layer{
	"overview":   {recipe.originalKey, recipe.drawOverview},
	"original":   {recipe.originalKey, recipe.drawOriginal},
	"cleaned":    {recipe.cleanedKey, recipe.drawCleaned},
	"texture":    {recipe.cleanedKey, recipe.drawTexture},
	"marks":      {recipe.marksKey, recipe.drawMarks},
	"protection": {recipe.protectionKey, recipe.drawProtection},
	"protected":  {recipe.protectedKey, recipe.drawProtected},
	"repair":     {recipe.shownRepairKey, recipe.drawRepair},
}

// Tiles do not leave the machine, so compressing them would only cost time.
var tileEncoder = png.Encoder{CompressionLevel: png.NoCompression}

func (s *session) serveTile(w http.ResponseWriter, request *http.Request) error {
	r, err := s.current()
	if err != nil {
		return err
	}
	l, known := layers[request.PathValue("layer")]
	shrink, column, row := number(request, "shrink"), number(request, "column"), number(request, "row")
	tile := tileAt(column, row).Intersect(r.document.bounds())
	if !known || shrink < 1 || tileSide%shrink != 0 || tile.Empty() {
		return errNotFound
	}
	if _, err := fmt.Sscanf(request.FormValue("sight"), "%d,%d,%d,%d", &r.sight.Min.X, &r.sight.Min.Y, &r.sight.Max.X, &r.sight.Max.Y); err != nil {
		r.sight = tile
	}
	wanted := func(r recipe) bool { return l.key(r) == request.PathValue("key") }
	if !wanted(r) {
		return errStale
	}
	ctx, stop := s.while(request.Context(), wanted)
	defer stop()
	view, err := l.draw(r, ctx, tile, shrink)
	if err != nil {
		return err
	}
	if view == nil {
		w.WriteHeader(http.StatusNoContent)
		return nil
	}
	w.Header().Set("Content-Type", "image/png")
	return tileEncoder.Encode(w, view)
}

// number returns a part of the path as a number, or -1.
func number(r *http.Request, name string) int {
	n, err := strconv.ParseUint(r.PathValue(name), 10, 30)
	if err != nil {
		return -1
	}
	return int(n)
}

// while returns a context that ends when the current recipe is no longer wanted.
func (s *session) while(ctx context.Context, wanted func(recipe) bool) (context.Context, context.CancelFunc) {
	ctx, stop := context.WithCancel(ctx)
	go func() {
		defer stop()
		for ctx.Err() == nil {
			s.mu.Lock()
			r, changed := s.recipe(), s.changed
			s.mu.Unlock()
			if !wanted(r) {
				return
			}
			select {
			case <-changed:
			case <-ctx.Done():
			}
		}
	}()
	return ctx, stop
}

// drawOverview shows the whole original as one tile.
func (r recipe) drawOverview(_ context.Context, _ image.Rectangle, shrink int) (*image.NRGBA, error) {
	return render(r.document.Image, r.document.Alpha, r.document.tone, shrink), nil
}

func (r recipe) drawOriginal(_ context.Context, tile image.Rectangle, shrink int) (*image.NRGBA, error) {
	return render(plane.Crop(r.document.Image, tile), r.document.alpha(tile), r.document.tone, shrink), nil
}

func (r recipe) drawCleaned(ctx context.Context, tile image.Rectangle, shrink int) (*image.NRGBA, error) {
	cleaned, err := r.cleaned(ctx, tile, r.sight)
	if err != nil {
		return nil, err
	}
	return render(cleaned, r.document.alpha(tile), r.pictureTone(), shrink), nil
}

// pictureTone is the document's, unless a source's layer lies in another range.
func (r recipe) pictureTone() report.Tone {
	if r.splits() && r.Model != nil {
		return r.analysis.Sources[r.Layer].tone
	}
	return r.document.tone
}

// The texture is shown with this many of its deviations between mid-gray and white, but never amplified beyond mostGain.
const textureDeviations, mostGain = 4, 16

// drawTexture shows what cleaning takes off, at a contrast that suits the tile in the middle of the image.
func (r recipe) drawTexture(ctx context.Context, tile image.Rectangle, shrink int) (*image.NRGBA, error) {
	d := r.document
	middle, err := r.texture(ctx, tileAt(d.Width/2/tileSide, d.Height/2/tileSide).Intersect(d.bounds()))
	if err != nil {
		return nil, err
	}
	var sum, squares, known float64
	for _, v := range middle.Pix {
		if !plane.Missing(v) {
			sum, squares, known = sum+float64(v), squares+float64(v)*float64(v), known+1
		}
	}
	mean := sum / max(known, 1) // not zero for the layers of a model
	deviation := math.Sqrt(max(squares/max(known, 1)-mean*mean, 0))
	half := (d.tone.White - d.tone.Black) / 2
	reach := min(max(textureDeviations*float32(deviation), half/mostGain), half)
	texture, err := r.texture(ctx, tile)
	if err != nil {
		return nil, err
	}
	return render(texture, nil, report.Tone{Black: float32(mean) - reach, White: float32(mean) + reach}, shrink), nil
}

func (r recipe) texture(ctx context.Context, tile image.Rectangle) (*imgio.Image, error) {
	cleaned, err := r.cleaned(ctx, tile, r.sight)
	if err != nil {
		return nil, err
	}
	texture := plane.Crop(r.document.Image, tile)
	for i, v := range cleaned.Pix {
		texture.Pix[i] -= v
	}
	return texture, nil
}

func (r recipe) drawMarks(_ context.Context, tile image.Rectangle, shrink int) (view *image.NRGBA, _ error) {
	fates := r.fates(tile)
	for _, c := range markColours {
		view = renderMask(view, where(fates, c.fates), tile.Dx(), shrink, func(int, int) color.NRGBA { return c.colour })
	}
	return view, nil
}

func (r recipe) drawProtection(_ context.Context, tile image.Rectangle, shrink int) (*image.NRGBA, error) {
	return renderMask(nil, r.protection.mask(tile), tile.Dx(), shrink, hatch), nil
}

// drawProtected shows the original where it is protected, so that a stroke need not wait for the next analysis.
func (r recipe) drawProtected(ctx context.Context, tile image.Rectangle, shrink int) (*image.NRGBA, error) {
	original, err := r.drawOriginal(ctx, tile, shrink)
	if err != nil {
		return nil, err
	}
	return renderMask(nil, r.protection.mask(tile), tile.Dx(), shrink, original.NRGBAAt), nil
}

// drawRepair shows the result wherever repair changes it.
func (r recipe) drawRepair(ctx context.Context, tile image.Rectangle, shrink int) (*image.NRGBA, error) {
	holes, err := r.filled(ctx, tile)
	lifted := r.lifted(tile)
	if err != nil || !slices.Contains(holes, true) && !slices.Contains(lifted, true) {
		return nil, err
	}
	repaired, err := r.repaired(ctx, tile, holes)
	if err != nil {
		return nil, err
	}
	colours := render(repaired, r.document.alpha(tile), r.pictureTone(), shrink).NRGBAAt
	return renderMask(renderMask(nil, holes, tile.Dx(), shrink, colours), lifted, tile.Dx(), shrink, colours), nil
}
