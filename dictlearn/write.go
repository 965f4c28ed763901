package dictlearn

import (
	"archive/zip"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"

	"chilasso/internal/format/npy"
	"chilasso/internal/sparse/learned"
)

// formatVersion is the version of the model file that Write makes.
// docs/model-file.md describes it. Every earlier version must stay readable.
const formatVersion = 1

// manifest is the JSON text that says what the arrays of a model file are.
type manifest struct {
	Kind    Kind           `json:"kind"`
	Patch   int            `json:"patch"`
	Sources []sourceRecord `json:"sources"`
}

type sourceRecord struct {
	Name    string  `json:"name"`
	Mean    float64 `json:"mean"`
	Spread  float64 `json:"spread"`
	Samples int     `json:"samples"`
	learned.Traits
	Signature []string `json:"signature"` // the names of its arrays
}

// arrayName is the name of one of a source's arrays in a model file.
func arrayName(source int, field string) string { return fmt.Sprintf("source%d_%s", source, field) }

// Write writes the model as an .npz file.
func (m *Model) Write(w io.Writer) error {
	if len(m.Sources) == 0 {
		return errors.New("the model has no sources")
	}
	out, checked := &archiveWriter{zip: zip.NewWriter(w)}, new(Model)
	put(out, "version", []int32{formatVersion}, 1)
	var records []sourceRecord
	for i, s := range m.Sources {
		if err := checked.Add(s); err != nil {
			return err
		}
		records = append(records, s.write(out, i))
	}
	text, err := json.Marshal(manifest{Kind: checked.Kind, Patch: checked.Patch, Sources: records})
	put(out, "manifest", text, len(text))
	return errors.Join(err, out.err, out.zip.Close())
}

func (s *Source) write(out *archiveWriter, i int) sourceRecord {
	record := sourceRecord{Name: s.Name, Mean: s.Mean, Spread: s.Spread, Samples: s.Samples}
	put(out, arrayName(i, "atoms"), s.Atoms, len(s.Weights), s.Length)
	put(out, arrayName(i, "weights"), s.Weights, len(s.Weights))
	if s.patches() == nil {
		return record
	}
	record.Traits = s.patches().Traits
	b, err := s.patches().Blocks.Stored()
	if err != nil {
		out.err = errors.Join(out.err, err)
		return record
	}
	n := s.Blocks()
	put(out, arrayName(i, "block_weights"), b.Weights, n)
	put(out, arrayName(i, "block_means"), b.Means, n, b.Dim)
	put(out, arrayName(i, "block_factors"), b.Factors, n, len(b.Factors)/n)
	put(out, arrayName(i, "block_scales"), b.Scales, n, b.Dim)
	put(out, arrayName(i, "block_basis"), b.Basis, b.Dim, b.Rank)
	if s.patches().Signature != nil {
		arrays := s.patches().Signature.Arrays()
		record.Signature = slices.Sorted(maps.Keys(arrays))
		for _, name := range record.Signature {
			put(out, arrayName(i, "signature_"+name), arrays[name], len(arrays[name]))
		}
	}
	return record
}

// archiveWriter keeps the first error of a run of writes.
type archiveWriter struct {
	zip *zip.Writer
	err error
}

// put stores an array uncompressed: inflating would take longer than separating a small image.
func put[T npy.Element](out *archiveWriter, name string, data []T, shape ...int) {
	if out.err != nil {
		return
	}
	var w io.Writer
	if w, out.err = out.zip.CreateHeader(&zip.FileHeader{Name: name + ".npy", Method: zip.Store}); out.err == nil {
		out.err = npy.Write(w, shape, data)
	}
}
