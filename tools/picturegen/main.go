// Command picturegen learns the built-in picture source, from generated images
// and from free photographs that scikit-image ships.
//
//	picturegen PHOTO-FOLDER OUTPUT.npz
package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"

	"chilasso/dictlearn"
	"chilasso/imgio"
	"chilasso/internal/plane"
	"chilasso/internal/sys/atomicfile"
	"chilasso/patches"
	"chilasso/samples"
)

// photographs are all in the public domain or under CC0; docs/model-file.md credits them.
var photographs = []string{
	"astronaut.png", "brick.png", "camera.png", "chelsea.png", "coffee.png", "grass.png", "gravel.png", "rocket.jpg", "text.png",
}

const leafImages, leafSide = 4, 400

func main() {
	if len(os.Args) != 3 {
		fmt.Fprintln(os.Stderr, "usage: picturegen PHOTO-FOLDER OUTPUT.npz")
		os.Exit(2)
	}
	if err := run(context.Background(), os.Args[1], os.Args[2]); err != nil {
		fmt.Fprintln(os.Stderr, "picturegen:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, folder, output string) error {
	var images []*imgio.Image
	for _, name := range photographs {
		photo, _, err := imgio.Read(ctx, filepath.Join(folder, name), imgio.Limits{})
		if err != nil {
			return fmt.Errorf("%w; install Debian's python3-skimage, or name scikit-image's data folder", err)
		}
		luma := plane.Component(photo, 0)
		if name == "grass.png" || name == "gravel.png" || name == "brick.png" {
			luma.Height /= 4 // busy all over, they would take most of the blocks
			luma.Pix = luma.Pix[:luma.Width*luma.Height]
		}
		images = append(append(images, turns(luma)...), turns(plane.Shrink(luma, 2, 0))...)
	}
	for seed := range uint64(leafImages) {
		images = append(images, samples.Leaves(leafSide, leafSide, 1, seed))
	}
	source, err := dictlearn.Learn(ctx, dictlearn.PictureName, images, dictlearn.Settings{Generic: true})
	if err != nil {
		return err
	}
	return atomicfile.Write(output, (&dictlearn.Model{Sources: []*dictlearn.Source{source}}).Write)
}

// turns returns p in its four rotations, since a picture may lie any way up.
func turns(p patches.Plane) (all []*imgio.Image) {
	for range 4 {
		m := imgio.New(p.Height, p.Width, 1)
		for i, v := range p.Pix {
			m.Pix[i%p.Width*m.Width+m.Width-1-i/p.Width] = v
		}
		all, p = append(all, m), patches.Plane{Width: m.Width, Height: m.Height, Pix: m.Pix}
	}
	return all
}
