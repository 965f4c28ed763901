package main

import (
	"context"
	"fmt"
	"io"

	"chilasso/dictlearn"
	"chilasso/hilasso"
)

// mostPairsShown is how many pairs of sources the text lists; the JSON has all.
const mostPairsShown = 5

type coherenceRecord struct {
	Mutual            float64      `json:"mutual"`
	Sub               float64      `json:"sub"`
	Cross             float64      `json:"cross"`
	Block             float64      `json:"block"`
	Sparsity          int          `json:"sparsity"`
	SparseBlock       boundsRecord `json:"sparse_block"`
	DoublySparseBlock boundsRecord `json:"doubly_sparse_block"`
	Pairs             []pairRecord `json:"pairs"`
}

type boundsRecord struct {
	Low   float64 `json:"low"`
	High  float64 `json:"high"`
	Exact bool    `json:"exact"`
}

type pairRecord struct {
	Sources  [2]string `json:"sources"`
	Likeness float64   `json:"likeness"`
	Cross    float64   `json:"cross"`
}

func (a *app) measureCoherence(ctx context.Context, model *dictlearn.Model, sparsity int) (*coherenceRecord, error) {
	var atoms []float32
	var groups []int
	for _, s := range model.Sources {
		atoms, groups = append(atoms, s.Atoms...), append(groups, len(s.Atoms)/s.Length)
	}
	dictionary, err := hilasso.NewDictionary(atoms, model.Sources[0].Length, groups, nil)
	if err != nil {
		return nil, err
	}
	c, err := dictionary.Coherence(ctx, sparsity, a.threads)
	if err != nil {
		return nil, err
	}
	bounds := func(b hilasso.Bounds) boundsRecord { return boundsRecord{b.Low, b.High, b.Exact()} }
	record := &coherenceRecord{c.Mutual, c.Sub, c.Cross, c.Block, sparsity, bounds(c.SparseBlock), bounds(c.DoublySparseBlock), []pairRecord{}}
	for _, p := range c.Pairs {
		record.Pairs = append(record.Pairs, pairRecord{[2]string{model.Sources[p.A].Name, model.Sources[p.B].Name}, p.Likeness, p.Cross})
	}
	return record, nil
}

// print writes two tables, with tabs between their columns.
func (c *coherenceRecord) print(w io.Writer) {
	fmt.Fprintf(w, "\ncoherence\tlower is better\nmutual\t%.4f\nsub\t%.4f\n", c.Mutual, c.Sub)
	if len(c.Pairs) == 0 {
		return // the other measures are between sources
	}
	fmt.Fprintf(w, "cross\t%.4f\nblock\t%.4f\n", c.Cross, c.Block)
	fmt.Fprintf(w, "sparse block, s=%d\t%v\ndoubly sparse block, s=%[1]d\t%[3]v\n", c.Sparsity, c.SparseBlock, c.DoublySparseBlock)
	fmt.Fprintf(w, "\nmost alike, so hardest to separate\tlikeness\tcross coherence\n")
	for _, p := range c.Pairs[:min(len(c.Pairs), mostPairsShown)] {
		fmt.Fprintf(w, "%s and %s\t%.3f\t%.3f\n", p.Sources[0], p.Sources[1], p.Likeness, p.Cross)
	}
}

func (b boundsRecord) String() string {
	if b.Exact {
		return fmt.Sprintf("%.4f (exact)", b.Low)
	}
	return fmt.Sprintf("%.4f to %.4f (bounds)", b.Low, b.High)
}
