package dataset

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"chilasso/imgio"
)

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

// visibleNames returns a folder's entries in order, without hidden ones.
func visibleNames(folder string) ([]string, error) {
	entries, err := os.ReadDir(folder)
	var names []string
	for _, entry := range entries {
		if !strings.HasPrefix(entry.Name(), ".") {
			names = append(names, entry.Name())
		}
	}
	return names, err
}

// filesIn returns the paths in a folder whose names match.
func filesIn(folder string, match func(name string) bool) ([]string, error) {
	names, err := visibleNames(folder)
	var paths []string
	for _, name := range names {
		if match(name) {
			paths = append(paths, filepath.Join(folder, name))
		}
	}
	return paths, err
}

// ImageFiles returns the images in a folder, in order. There is at least one.
func ImageFiles(folder string) ([]string, error) {
	paths, err := filesIn(folder, imgio.IsImageName)
	if err == nil && len(paths) == 0 {
		err = fmt.Errorf("the folder %s holds no images", folder)
	}
	return paths, err
}

// Stem returns a file's name without its folder and extension.
func Stem(path string) string {
	return strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))
}

// ReadImage reads an image that is to serve as the truth, so none of its pixels
// may be missing. Floats are scaled to 0..1, the range that errors are measured in.
func ReadImage(ctx context.Context, path string, limits imgio.Limits) (*imgio.Image, []string, error) {
	m, warnings, err := imgio.Read(ctx, path, limits)
	if err != nil {
		return nil, nil, err
	}
	low, high := float64(slices.Min(m.Pix)), float64(slices.Max(m.Pix))
	if math.IsNaN(low) {
		return nil, nil, fmt.Errorf("%s has missing pixels, so it cannot be the truth in an experiment; leave it out", path)
	}
	if (low < 0 || high > 1) && high > low {
		for i, v := range m.Pix {
			m.Pix[i] = float32((float64(v) - low) / (high - low))
		}
	}
	return m, warnings, nil
}

// Gray returns the luma of m.
func Gray(m *imgio.Image) *imgio.Image {
	if m.Channels == 1 {
		return m
	}
	gray := imgio.New(m.Width, m.Height, 1)
	for c, weight := range []float32{0.299, 0.587, 0.114} {
		for i, v := range m.Plane(c) {
			gray.Pix[i] += weight * v
		}
	}
	return gray
}
