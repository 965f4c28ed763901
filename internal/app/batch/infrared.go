package batch

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"

	"chilasso/imgio"
)

// infraredSuffix ends the stem of a film scan's infrared pass, when that has a file of its own.
var infraredSuffix = regexp.MustCompile(`(?i)[-_. ](?:ir|infrared)$`)

// scanOf returns the path, less its extension, of the scan whose infrared a file holds by its name, or "".
func scanOf(path string) string {
	stem := Stem(path)
	if scan := infraredSuffix.ReplaceAllString(stem, ""); scan != stem && imgio.IsImageName(path) {
		return Composed(filepath.Join(filepath.Dir(path), scan))
	}
	return ""
}

func withoutExtension(path string) string {
	return Composed(filepath.Join(filepath.Dir(path), Stem(path)))
}

// InfraredFiles finds the files beside some scans that are named as their infrared, such as STEM_IR.tif.
// Of several, it prefers the one with the scan's extension.
func InfraredFiles(scans []string) map[string]string {
	candidates, listed := map[string][]string{}, map[string]bool{}
	files := map[string]string{}
	for _, scan := range scans {
		if folder := filepath.Dir(scan); !listed[folder] {
			listed[folder] = true
			entries, _ := os.ReadDir(folder) // a folder that cannot be listed has none to offer
			for _, entry := range entries {
				if path := filepath.Join(folder, entry.Name()); scanOf(path) != "" {
					candidates[scanOf(path)] = append(candidates[scanOf(path)], path)
				}
			}
		}
		if own := candidates[withoutExtension(scan)]; own != nil {
			files[scan] = own[max(0, slices.IndexFunc(own, func(path string) bool { return filepath.Ext(path) == filepath.Ext(scan) }))]
		}
	}
	return files
}

// WithoutInfrared leaves out the inputs that are named as the infrared of another.
func WithoutInfrared(inputs []string) []string {
	scans := map[string]bool{}
	for _, input := range inputs {
		scans[withoutExtension(input)] = true
	}
	return slices.DeleteFunc(slices.Clone(inputs), func(input string) bool { return scans[scanOf(input)] })
}
