package imgio

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"chilasso/internal/format/geo"
)

// A Sidecar is a file that belongs beside an image.
type Sidecar struct {
	Path string
	Data []byte
}

// companions is what the files beside an image say.
type companions struct {
	world          []float64
	worldPath      string
	projection     Sidecar
	lost, warnings []string
}

// maxCompanion is far more than a world file or a coordinate system needs.
const maxCompanion = 1 << 20

// auxiliary finds more than statistics in GDAL's file of what a format cannot hold.
var auxiliary = regexp.MustCompile(`<(SRS|GeoTransform|GCPList|NoDataValue|Scale|Offset|Description)\b`)

func withoutExtension(path string) string { return strings.TrimSuffix(path, filepath.Ext(path)) }

func readCompanions(path string) (c companions) {
	if file := readBeside(withoutExtension(path), geo.WorldExtensions(path)...); file.Path != "" {
		var err error
		if c.world, err = geo.ParseWorld(file.Data); err != nil {
			c.warnings = []string{fmt.Sprintf("its world file %s was left out: %v; it must have six numbers, one to a line", file.Path, err)}
		} else {
			c.worldPath, c.projection = file.Path, readBeside(withoutExtension(path), ".prj")
		}
	}
	if file := readBeside(path, ".aux.xml"); auxiliary.Match(file.Data) {
		c.lost = []string{"the georeferencing or band descriptions in " + filepath.Base(file.Path)}
	}
	for _, other := range geo.Beside(path) {
		if slices.Contains([]string{".msk", ".aux", ".tab", ".rpb", ".txt", ".imd"}, extension(other)) {
			c.lost = append(c.lost, "what GDAL reads from "+filepath.Base(other))
		}
	}
	return c
}

// readBeside returns the first file that can be read with a stem and one of some extensions, in either case.
func readBeside(stem string, extensions ...string) Sidecar {
	for _, e := range extensions {
		for _, path := range []string{stem + e, stem + strings.ToUpper(e)} {
			f, _, err := openFile(path)
			if err != nil {
				continue
			}
			data, err := io.ReadAll(io.LimitReader(f, maxCompanion))
			if _ = f.Close(); err == nil { // it was only read
				return Sidecar{path, data}
			}
		}
	}
	return Sidecar{}
}

// sidecars leaves out those that are the input's own.
func (c *companions) sidecars(world []float64, output string) (files []Sidecar) {
	add := func(source, extension string, data []byte) {
		path := withoutExtension(output) + extension
		from, fromErr := os.Stat(source)
		if to, err := os.Stat(path); world != nil && source != "" && (fromErr != nil || err != nil || !os.SameFile(from, to)) {
			files = append(files, Sidecar{path, data})
		}
	}
	add(c.worldPath, geo.WorldExtensions(output)[0], geo.FormatWorld(world))
	add(c.projection.Path, ".prj", c.projection.Data)
	return files
}

// Sidecars returns the world file and its .prj for an output made from m, if the file of m has them.
// [Write] writes them; a caller of [Encode] has to.
func (m *Image) Sidecars(output string) []Sidecar {
	return m.origin.beside.sidecars(m.origin.metadata.World, output)
}

// Sidecars is [Image.Sidecars] for an output of the whole stack.
func (s *Stack) Sidecars(output string) []Sidecar {
	return s.beside.sidecars(s.describe(&s.first.Header, s.first.Orientation).World, output)
}
