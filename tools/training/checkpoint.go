package training

import (
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"

	"chilasso/internal/nn"
	"chilasso/internal/sys/atomicfile"
)

// state is all that the next step depends on.
type state struct {
	Arrays      [][]float32
	UsualLength float64
	Steps       int
}

func (o *optimizer) arrays() [][]float32 {
	return slices.Concat(nn.Parameters(o.nets...), o.means, o.squares)
}

// keep writes a checkpoint, unless the path is empty.
func (o *optimizer) keep(path string) error {
	if path == "" {
		return nil
	}
	return atomicfile.Write(path, func(w io.Writer) error {
		return gob.NewEncoder(w).Encode(state{o.arrays(), o.usualLength, o.steps})
	})
}

// resume reads a checkpoint, if there is one.
func (o *optimizer) resume(path string) error {
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	defer func() { _ = file.Close() }()
	var s state
	if err := gob.NewDecoder(file).Decode(&s); err != nil {
		return fmt.Errorf("%s is not a checkpoint: %w", path, err)
	}
	if !slices.EqualFunc(o.arrays(), s.Arrays, func(a, b []float32) bool { return len(a) == len(b) }) {
		return fmt.Errorf("%s is the checkpoint of another network; remove it to start again", path)
	}
	for i, values := range o.arrays() {
		copy(values, s.Arrays[i])
	}
	o.usualLength, o.steps = s.UsualLength, s.Steps
	return nil
}
