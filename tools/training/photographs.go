package training

import (
	"compress/bzip2"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"chilasso/imgio"
)

const (
	packages = "python3-skimage python3-scipy python3-sklearn python-matplotlib-data lomiri-wallpapers-16.04 libjxl-testdata"

	python     = "usr/lib/python3/dist-packages/"
	skimage    = python + "skimage/data/"
	wallpapers = "usr/share/backgrounds/"
	jxl        = "usr/share/libjxl-testdata/"
	raccoon    = python + "scipy/misc/face.dat"
)

// photographs are in the public domain or under CC0, CC BY or a BSD licence;
// docs/networks.md credits them. Those with much fine detail weigh most, and the
// foci are faces and eyes.
var photographs = []struct {
	path   string
	weight float64
	foci   []complex128
}{
	{skimage + "astronaut.png", 4, []complex128{0.44 + 0.2i}},
	{skimage + "camera.png", 3.5, []complex128{0.5 + 0.3i, 0.57 + 0.7i}},
	{skimage + "chelsea.png", 2, []complex128{0.38 + 0.38i, 0.7 + 0.45i}},
	{skimage + "coffee.png", 2, nil},
	{skimage + "rocket.jpg", 2, nil},
	{skimage + "coins.png", 0.7, nil},
	{skimage + "brick.png", 0.5, nil},
	{skimage + "grass.png", 0.7, nil},
	{skimage + "gravel.png", 0.7, nil},
	{skimage + "text.png", 0.5, nil},
	{skimage + "ihc.png", 0.4, nil},
	{raccoon, 2.5, []complex128{0.55 + 0.4i, 0.7 + 0.42i, 0.6 + 0.6i}},
	{python + "sklearn/datasets/images/china.jpg", 3.5, nil},
	{python + "sklearn/datasets/images/flower.jpg", 0.7, nil},
	{"usr/share/matplotlib/mpl-data/sample_data/grace_hopper.jpg", 3.5, []complex128{0.44 + 0.32i, 0.6 + 0.32i}},
	{wallpapers + "Picture_1A_by_freespace.jpg", 1.5, nil},
	{wallpapers + "Wine_by_Jakkub_Mede.jpg", 3, []complex128{0.55 + 0.2i, 0.4 + 0.6i}},
	{wallpapers + "aitzgorri_by_Aitzol_Berasategi.jpg", 1.5, nil},
	{wallpapers + "friends_by_Aitzol_Berasategi.jpg", 3.5, []complex128{0.4 + 0.3i, 0.57 + 0.55i}},
	{wallpapers + "life_by_Aitzol_Berasategi.jpg", 2.5, nil},
	{wallpapers + "picosdeeuropa_by_Aitzol_Berasategi.jpg", 2, nil},
	{wallpapers + "seeding_by_Clements_Engelhardt.jpg", 1, []complex128{0.25 + 0.3i}},
	{wallpapers + "sunset_by_Aitzol_Berasategi.jpg", 1, nil},
	{jxl + "external/wesaturate/500px/cvo9xd_keong_macan_srgb8.png", 1.2, nil},
	{jxl + "external/wesaturate/500px/tmshre_riaphotographs_srgb8.png", 0.6, nil},
	{jxl + "external/wesaturate/500px/u76c0g_bliznaca_srgb8.png", 1.2, nil},
	{jxl + "jxl/hdr_room.png", 2.5, nil},
	{jxl + "jxl/flower/flower.png", 1.2, nil},
}

// Photograph is a picture to learn from.
type Photograph struct {
	*imgio.Image
	Name   string       // of its file
	Weight float64      // how often it should be used
	Foci   []complex128 // places to return to more often, as shares of the width and height
}

// Packaged reads the photographs that Debian ships.
func (l Library) Packaged(ctx context.Context) (all []Photograph, err error) {
	for _, p := range photographs {
		m, err := readPhotograph(ctx, l.Root, p.path)
		if err != nil {
			return nil, fmt.Errorf("%w; install Debian's %s", err, packages)
		}
		all = append(all, Photograph{m, filepath.Base(p.path), p.weight, p.foci})
	}
	return all, nil
}

func readPhotograph(ctx context.Context, root, path string) (*imgio.Image, error) {
	if path == raccoon {
		return readRaccoon(filepath.Join(root, path))
	}
	m, _, err := imgio.Read(ctx, filepath.Join(root, path), imgio.Limits{})
	return m, err
}

// readRaccoon reads SciPy's photograph, which is bare RGB bytes under bzip2.
func readRaccoon(path string) (*imgio.Image, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	m := imgio.New(1024, 768, 3)
	data := make([]byte, len(m.Pix))
	if _, err := io.ReadFull(bzip2.NewReader(file), data); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	for i, v := range data {
		m.Plane(i % 3)[i/3] = float32(v) / 255
	}
	return m, nil
}
