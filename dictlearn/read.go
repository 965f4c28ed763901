package dictlearn

import (
	"archive/zip"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"

	"chilasso/internal/format/npy"
	"chilasso/internal/sparse/gmm"
	"chilasso/internal/sparse/identify"
	"chilasso/internal/sparse/learned"
)

// The limits of a model file. Its size is checked before any array is read.
const (
	maxSources    = 256
	maxModelBytes = 1 << 30
	// maxStored bounds every stored number. Real ones are in standard units and far smaller.
	maxStored = 1e6
)

// The reasons why a model cannot be read. Test for them with errors.Is.
var (
	ErrDamaged  = errors.New("not a model file, or a damaged one")
	ErrNewer    = errors.New("the model was made by a newer chilasso")
	ErrTooLarge = errors.New("model too large")
)

// ReadFile reads and checks all of a model file. Errors name the path.
func ReadFile(path string) (*Model, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }() // it was only read
	return readOpened(f, nil)
}

// Open is ReadFile for a large model of which few sources will be separated. It
// reads what identification needs, a sixth of the file, and the rest of a source
// when that is used; damage there is reported then. The file stays open until the
// model and its sources are garbage.
func Open(path string) (*Model, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	m, err := readOpened(f, func(err error) error { return fmt.Errorf("%s: %w", path, explained(err)) })
	if err != nil {
		_ = f.Close() // it was only read
	}
	return m, err
}

func readOpened(f *os.File, late func(error) error) (*Model, error) {
	info, err := f.Stat()
	if err != nil {
		return nil, err
	}
	m, err := readArchive(f, info.Size(), late)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", f.Name(), explained(err))
	}
	return m, nil
}

// ReadModel reads and checks the model that Write wrote.
func ReadModel(r io.ReaderAt, size int64) (*Model, error) {
	m, err := readArchive(r, size, nil)
	return m, explained(err)
}

// explained takes an error that has no reason of its own for damage.
func explained(err error) error {
	if err == nil || errors.Is(err, ErrNewer) || errors.Is(err, ErrTooLarge) {
		return err
	}
	return fmt.Errorf("%w (%w); copy it again or learn it anew", ErrDamaged, err)
}

// readArchive leaves the Gaussian blocks in r if it is given late, which words the errors of reading them later.
func readArchive(r io.ReaderAt, size int64, late func(error) error) (*Model, error) {
	tooLarge := fmt.Errorf("%w: it holds over %d MB; keep fewer sources in one model", ErrTooLarge, maxModelBytes>>20)
	if size > maxModelBytes {
		return nil, tooLarge
	}
	archive, err := zip.NewReader(r, size)
	if err != nil {
		return nil, err
	}
	in, total := &archiveReader{files: map[string]*zip.File{}, room: maxModelBytes, late: late}, uint64(0)
	for _, f := range archive.File {
		if total += min(f.UncompressedSize64, maxModelBytes+1); total > maxModelBytes {
			return nil, tooLarge
		}
		in.files[f.Name] = f
	}
	switch version, _ := get[int32](in, "version", 1); {
	case in.err != nil:
		return nil, in.err
	case version[0] > formatVersion:
		return nil, fmt.Errorf("%w: its format is version %d, and this one reads up to %d; update chilasso", ErrNewer, version[0], formatVersion)
	case version[0] < 1:
		return nil, fmt.Errorf("there is no version %d", version[0])
	}
	text, _ := get[uint8](in, "manifest", 1)
	if in.err != nil {
		return nil, in.err
	}
	var contents manifest
	if err := json.Unmarshal(text, &contents); err != nil {
		return nil, err
	}
	return contents.read(in)
}

func (c manifest) read(in *archiveReader) (*Model, error) {
	if len(c.Sources) == 0 || c.Kind != Speech && (c.Kind != Images || c.Patch < minPatch || c.Patch > maxPatch) {
		return nil, fmt.Errorf("it claims %d sources of kind %q and patch side %d", len(c.Sources), c.Kind, c.Patch)
	}
	m := new(Model)
	for i, record := range c.Sources {
		s, err := record.read(in, i)
		if err == nil && c.Kind == Images {
			var p *learned.Patches
			p, err = record.readPatches(in, i, c.Patch, s.Length)
			s.holder = learned.Hold(p)
		}
		if err != nil {
			return nil, fmt.Errorf("source %q: %w", record.Name, err)
		}
		if err := m.Add(s); err != nil {
			return nil, err
		}
	}
	return m, nil
}

func (r sourceRecord) read(in *archiveReader, i int) (*Source, error) {
	atoms, shape := get[float32](in, arrayName(i, "atoms"), 2)
	weights, _ := get[float32](in, arrayName(i, "weights"), 1)
	switch {
	case in.err != nil:
		return nil, in.err
	case len(weights) != shape[0] || len(weights) > maxAtoms || shape[1] > maxPatch*maxPatch:
		return nil, fmt.Errorf("it has atoms of shape %s and %d weights", npy.FormatShape(shape), len(weights))
	case !bounded(atoms) || !bounded(weights) || slices.Min(weights) <= 0 || !(r.Spread > 0) || max(r.Spread, math.Abs(r.Mean)) > math.MaxFloat32:
		return nil, errors.New("it holds numbers that are out of range")
	}
	return &Source{Name: r.Name, Length: shape[1], Atoms: atoms, Weights: weights, Mean: r.Mean, Spread: r.Spread, Samples: r.Samples}, nil
}

func (r sourceRecord) readPatches(in *archiveReader, i, side, length int) (_ *learned.Patches, err error) {
	shares, _ := get[float32](in, arrayName(i, "block_weights"), 1)
	arrays := map[string][]float32{}
	for _, name := range r.Signature {
		arrays[name], _ = get[float32](in, arrayName(i, "signature_"+name), 1)
	}
	switch {
	case in.err != nil:
		return nil, in.err
	case length != side*side:
		return nil, fmt.Errorf("its atoms of length %d are not patches of side %d", length, side)
	case r.Chroma < 0:
		return nil, errors.New("its chroma is negative")
	}
	p := &learned.Patches{Traits: r.Traits, Side: side, Blocks: learned.Blocks{Count: len(shares)}}
	if in.late == nil {
		p.Blocks.Held, err = readBlocks(in, i, length, shares)
	} else {
		p.Blocks.Fetch = func() (*gmm.Compact, error) {
			b, err := readBlocks(&archiveReader{files: in.files, room: in.room}, i, length, shares)
			if err != nil {
				return nil, in.late(fmt.Errorf("source %q: %w", r.Name, err))
			}
			return b, nil
		}
	}
	if err == nil && !r.Generic {
		p.Signature, err = identify.FromArrays(arrays)
	}
	return p, err
}

// readBlocks reads the Gaussian blocks of source i, whose weights are given.
func readBlocks(in *archiveReader, i, dim int, weights []float32) (*gmm.Compact, error) {
	b := &gmm.Compact{Dim: dim, Weights: weights}
	b.Means, _ = get[float32](in, arrayName(i, "block_means"), 2)
	b.Factors, _ = get[uint8](in, arrayName(i, "block_factors"), 2)
	b.Scales, _ = get[float32](in, arrayName(i, "block_scales"), 2)
	b.Basis, _ = get[float32](in, arrayName(i, "block_basis"), 2)
	b.Rank = len(b.Basis) / b.Dim
	switch {
	case in.err != nil:
		return nil, in.err
	case !bounded(b.Weights) || !bounded(b.Means) || !bounded(b.Scales) || !bounded(b.Basis):
		return nil, errors.New("its Gaussian blocks hold numbers that are out of range")
	}
	return b, b.Check()
}

func bounded(values []float32) bool {
	return !slices.ContainsFunc(values, func(v float32) bool { return !(-maxStored <= v && v <= maxStored) })
}

// archiveReader keeps the first error of a run of reads.
type archiveReader struct {
	files map[string]*zip.File
	room  int // elements that may still be read
	err   error
	late  func(error) error // see readArchive
}

// get returns an array that is not empty and has the given number of axes, and its shape.
func get[T npy.Element](in *archiveReader, name string, axes int) (data []T, shape []int) {
	if in.err != nil {
		return nil, nil
	}
	f, ok := in.files[name+".npy"]
	if !ok {
		in.err = fmt.Errorf("it has no array %q", name)
		return nil, nil
	}
	r, err := f.Open()
	if err == nil {
		if shape, data, err = npy.Read[T](r, in.room); err == nil {
			_, err = io.Copy(io.Discard, r) // the checksum is tested at the end
		}
		err = errors.Join(err, r.Close())
	}
	if err == nil && (len(shape) != axes || len(data) == 0) {
		err = fmt.Errorf("its shape is %s", npy.FormatShape(shape))
	}
	if err != nil {
		in.err = fmt.Errorf("array %q: %w", name, err)
		return nil, nil
	}
	in.room -= len(data)
	return data, shape
}
