package training

import (
	"context"
	"fmt"
	"os"

	"chilasso/imgio"
)

// Library says where the pictures to learn from lie.
type Library struct {
	Root   string // the folder into which Debian's packages are installed or unpacked
	Folder string // of varied photographs; docs/networks.md names the ones that were used
}

// Photos reads the pictures in the library's folder.
func (l Library) Photos(ctx context.Context) (all []Photograph, err error) {
	entries, err := os.ReadDir(l.Folder)
	for _, e := range entries {
		if !imgio.IsImageName(e.Name()) {
			continue
		}
		m, err := readPhotograph(ctx, l.Folder, e.Name())
		if err != nil {
			return nil, err
		}
		all = append(all, Photograph{Image: m, Name: e.Name(), Weight: 1})
	}
	if err == nil && len(all) == 0 {
		err = fmt.Errorf("%s holds no image", l.Folder)
	}
	if err != nil {
		return nil, fmt.Errorf("%w; name a folder of photographs with -photos", err)
	}
	return all, nil
}
