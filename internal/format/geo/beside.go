package geo

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// WorldExtensions returns those that the world file of an image may have. The first
// follows the rule of the first and last letter and a w: .tfw, .pgw, .jgw.
func WorldExtensions(path string) []string {
	if e := strings.ToLower(filepath.Ext(path)); len(e) > 2 {
		return []string{e[:2] + e[len(e)-1:] + "w", e + "w", ".wld"}
	}
	return []string{".wld"}
}

// Beside lists the files that GDAL reads with an image: its overviews, mask, georeferencing, camera model and notes.
func Beside(path string) (files []string) {
	var seen []os.FileInfo
	try := func(stem string, endings ...string) {
		for _, ending := range endings {
			for _, name := range []string{stem + ending, stem + strings.ToUpper(ending)} {
				info, err := os.Stat(name)
				if err == nil && info.Mode().IsRegular() && name != path && !slices.ContainsFunc(seen, func(other os.FileInfo) bool { return os.SameFile(info, other) }) {
					files, seen = append(files, name), append(seen, info)
				}
			}
		}
	}
	try(path, ".ovr", ".msk", ".aux.xml", ".aux")
	try(strings.TrimSuffix(path, filepath.Ext(path)), append(WorldExtensions(path), ".prj", ".tab", ".rpb", "_rpc.txt", ".imd", ".rrd")...)
	return files
}

// IsOverview reports whether one of those files holds only reduced copies of the image, which gdaladdo can make again.
func IsOverview(path string) bool { return strings.EqualFold(filepath.Ext(path), ".ovr") }
