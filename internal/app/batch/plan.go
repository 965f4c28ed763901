package batch

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"chilasso/imgio"
	"chilasso/internal/format/pdf"
)

// Layout says where a batch writes: FOLDER/STEM.LAYER.EXT for each input and
// layer, or FOLDER/STEM.EXT for the layer with no name.
type Layout struct {
	Folder string
	File   string // if set, the one output of the one input
	Layers []string
	// Certain is set when every layer will be written, and not only those that are found.
	Certain bool
	// MaskFolder, if set, gets a mask for each input, named by its stem. MaskFile, if set, is the one mask instead.
	MaskFolder, MaskFile string
	// Tree has the subfolders that are mirrored under Folder and MaskFolder.
	Tree Tree
	// Bilevel is set when the outputs of a one-bit input are sure to have one bit too.
	Bilevel bool
}

// Request describes a batch.
type Request struct {
	Layout
	Inputs     []string // of all shards
	AlsoRead   []string // masks, models and the like, which no output may replace either
	AlsoWrites []string // outputs that belong to no one input, such as a report
	Shard      Shard
	Replace    bool // outputs that exist may be replaced
	Resume     bool // inputs whose outputs exist are finished
	Limits     imgio.Limits
}

// Plan is the inputs of one run, with their outputs checked before any long work.
type Plan struct {
	Layout
	Inputs   []string        // of this shard
	Finished map[string]bool // inputs to skip

	limits     imgio.Limits
	extensions map[string]string
}

// ErrEarlierRun is the ErrExists of an output that a Request with Resume would accept.
var ErrEarlierRun = errors.New("left by an earlier run")

// earlierRun adds ErrEarlierRun to an error, and nothing to its text.
type earlierRun struct{ error }

func (e earlierRun) Unwrap() []error { return []error{e.error, ErrEarlierRun} }

// NewPlan refuses a batch whose outputs would collide, replace an input, exist
// without Replace or Resume, or could not be written.
func NewPlan(r Request) (*Plan, error) {
	p := &Plan{Layout: r.Layout, limits: r.Limits, Inputs: r.Shard.Take(r.Inputs), Finished: map[string]bool{}, extensions: map[string]string{}}
	if err := p.refuseCollisions(r.Inputs); err != nil { // all of them: shards write to one folder
		return nil, err
	}
	guard := NewGuard(slices.Concat(r.Inputs, r.AlsoRead)...)
	if err := guard.Check(r.Replace, r.AlsoWrites...); err != nil {
		return nil, err
	}
	outputs := slices.Clone(r.AlsoWrites)
	for _, input := range p.Inputs {
		if r.Resume && p.complete(input) {
			p.Finished[input] = true
		}
		if err := guard.checkFolder(p.Path(input, p.Layers[0])); err != nil {
			return nil, err
		}
		if p.extension(input) == "" {
			continue // it fails in its turn, and the rest are done
		}
		outputs = append(append(outputs, p.Paths(input)...), p.MaskPath(input))
	}
	err := guard.Check(r.Replace || r.Resume, outputs...)
	if errors.Is(err, ErrExists) && len(r.Inputs) > 1 {
		err = earlierRun{err}
	}
	return p, err
}

// complete reports whether an earlier run wrote the outputs of an input.
func (p *Plan) complete(input string) bool {
	if mask := p.MaskPath(input); mask != "" && !isFile(mask) {
		return false
	}
	written := len(p.Written(input))
	return written == len(p.Layers) || written > 0 && !p.Certain
}

func (p *Plan) refuseCollisions(inputs []string) error {
	users := map[string][]string{} // by output without its extension, which takes opening the input
	for _, input := range inputs {
		for _, layer := range p.Layers {
			key := canonical(p.Base(input, layer))
			for _, other := range users[key] {
				if p.extension(input) != "" && p.extension(other) == p.extension(input) {
					return fmt.Errorf("%s and %s would both be written to %s; rename one, or run them into different folders",
						other, input, p.Path(input, layer))
				}
			}
			users[key] = append(users[key], input)
		}
	}
	return nil
}

// Path returns the output for one layer of an input.
func (p *Plan) Path(input, layer string) string {
	if p.File != "" {
		return p.File
	}
	return p.Base(input, layer) + p.extension(input)
}

// Paths returns the outputs for all layers of an input.
func (p *Plan) Paths(input string) (paths []string) {
	for _, layer := range p.Layers {
		paths = append(paths, p.Path(input, layer))
	}
	return paths
}

// MaskPath returns the output for the mask of an input, or "" if none is wanted.
// In a folder it is a PNG, or for a stack a file of the stack's own format, or TIFF for a PDF.
func (p *Plan) MaskPath(input string) string {
	if p.MaskFile != "" || p.MaskFolder == "" {
		return p.MaskFile
	}
	base := Layout{Folder: p.MaskFolder, Tree: p.Tree}.Base(input, "")
	if stack, _, err := imgio.Open(context.Background(), input, p.limits); err == nil {
		defer func() { _ = stack.Close() }() // it was only read
		if stack.Len() > 1 && p.extension(input) == ".pdf" {
			return base + ".tif"
		} else if stack.Len() > 1 {
			return base + p.extension(input)
		}
	}
	return base + ".png"
}

// Base is the output for one layer of an input, without its extension.
func (l Layout) Base(input, layer string) string {
	name := Stem(input)
	if layer != "" {
		name += "." + fileSafe(layer)
	}
	// Join would resolve a stem of ".." as a step out of the folder.
	return strings.TrimSuffix(filepath.Join(l.Folder, l.Tree[input], name+"_"), "_")
}

// extension returns that of an input's outputs, or "" if the input cannot be read.
func (p *Plan) extension(input string) string {
	extension, known := p.extensions[input]
	if !known {
		if header, err := imgio.ReadHeader(input, p.limits); err == nil {
			if extension = header.Extension; p.Bilevel && header.Bits == 1 && extension == ".pgm" {
				extension = ".pbm"
			}
		} else if _, copied := errors.AsType[*pdf.LeftError](err); copied {
			extension = ".pdf"
		}
		p.extensions[input] = extension
	}
	return extension
}

// Written lists the layers of an input whose files exist.
func (p *Plan) Written(input string) []string {
	return slices.DeleteFunc(slices.Clone(p.Layers), func(layer string) bool {
		return !p.Exists(input, layer)
	})
}

// Exists reports whether one layer of an input has its file.
func (p *Plan) Exists(input, layer string) bool {
	return isFile(p.Path(input, layer)) && p.extension(input) != ""
}

func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}

// fileSafe spells a source's name for use in a file name on any system. Models
// are passed around, so a name in one may hold anything. Different names stay different.
func fileSafe(name string) string {
	var safe strings.Builder
	for _, r := range name {
		if unicode.IsControl(r) || strings.ContainsRune(`/\:*?"<>|%`, r) {
			fmt.Fprintf(&safe, "%%%02X", r)
		} else {
			safe.WriteRune(r)
		}
	}
	return safe.String()
}
