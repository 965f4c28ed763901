package batch

import (
	"fmt"
	"os"
	"slices"

	"chilasso/internal/format/geo"
)

// clearStale deals with the files beside an output that other programs will read with it, though it did not bring them.
// GDAL's overviews of the file that it replaced show the old pixels, and are removed. The rest may be someone's work, and are named.
func (o *Outputs) clearStale(f output) (warnings []string) {
	var own []string
	for _, sidecar := range o.like.Sidecars(f.path) {
		if !o.strip {
			own = append(own, sidecar.Path)
		}
	}
	ofInput := geo.Beside(o.input) // which an output of the same stem shares
	for _, path := range geo.Beside(f.path) {
		switch {
		case slices.Contains(own, path):
		case f.replaces && geo.IsOverview(path) && os.Remove(path) == nil:
			warnings = append(warnings, fmt.Sprintf("%s held reduced copies of the old %s, and was removed", path, f.path))
		case o.strip || !isAmong(path, ofInput):
			warnings = append(warnings, fmt.Sprintf("%s is not from this run, but GIS programs will read it with %s; remove it unless it is meant for that", path, f.path))
		}
	}
	return warnings
}
