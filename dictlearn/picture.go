package dictlearn

import (
	_ "embed"
	"strings"
	"sync"
)

// PictureName is the name of the built-in source.
const PictureName = "picture"

// pictureFile is made by "make picture"; docs/model-file.md credits its photographs.
//
//go:embed picture.npz
var pictureFile string

var picture = sync.OnceValue(func() *Source {
	m, err := ReadModel(strings.NewReader(pictureFile), int64(len(pictureFile)))
	if err != nil {
		panic("dictlearn: the embedded picture model is broken: " + err.Error())
	}
	return m.Sources[0]
})

// Picture returns the built-in generic source, which stands for any
// photograph. Its patches have side DefaultPatch. It is shared: do not change it.
func Picture() *Source { return picture() }
