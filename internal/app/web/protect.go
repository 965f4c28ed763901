package web

import (
	"image"
	"slices"
)

// protection is the pixels that neither cleaning nor repair may change.
type protection struct {
	painting
	tiles tileSet[bool]
	id    int // differs between those of one document; 0 if no pixel is protected
}

// with returns the protection after one more mark. The caller holds the session's lock.
func (p protection) with(d *document, m *mark) protection {
	p.painting = append(slices.Clip(p.painting), m)
	p.tiles = p.tiles.updated(m.bounds, d.bounds(), func(tile image.Rectangle) bool { return slices.Contains(p.mask(tile), true) })
	if len(p.tiles) == 0 {
		return protection{}
	}
	d.masks++
	p.id = d.masks
	return p
}

// whole returns the mask of the whole image, or nil if no pixel is protected.
func (p protection) whole(d *document) []bool {
	if p.id == 0 {
		return nil
	}
	return p.mask(d.bounds())
}

// protectsAsGiven reports whether the protection is still that of the mask on the command line.
func (r recipe) protectsAsGiven() bool {
	return len(r.protection.painting) == 1 && r.protection.painting[0].pixels != nil
}

// sparesMarks reports whether the command searches for damage itself, and must be kept from some of what it finds.
func (r recipe) sparesMarks() bool {
	if !r.lifts() {
		return false
	}
	_, rejected := r.found.departures()
	return rejected || slices.ContainsFunc(r.drawn, func(m *mark) bool { return m.Erase })
}

// spared returns the pixels of a region that repair must leave alone: the protected ones, and those of the marks that sparesMarks means.
func (r recipe) spared(region image.Rectangle) []bool {
	mask := r.protection.mask(region)
	if !r.sparesMarks() {
		return mask
	}
	fates := r.fates(region)
	for n, repaired := range r.found.byCommand {
		wanted := toFill | r.found.fateOf(n)&toLift
		for _, i := range r.found.marks[n].in(region) {
			mask[i] = mask[i] || repaired && fates[i]&wanted == 0
		}
	}
	return mask
}

// lifted returns the pixels of a region off which translucent marks are lifted.
func (r recipe) lifted(region image.Rectangle) []bool {
	if !r.lifts() {
		return nil
	}
	mask := where(r.fates(region), toLift)
	for i, spared := range r.spared(region) {
		mask[i] = mask[i] && !spared
	}
	return mask
}
