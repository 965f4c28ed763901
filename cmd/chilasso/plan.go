package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"chilasso/imgio"
)

// layout says where a batch writes: FOLDER/STEM.LAYER.EXT for each input and
// layer, or FOLDER/STEM.EXT for the layer with no name.
type layout struct {
	folder string
	file   string // if set, the one output of the one input
	layers []string
	// certain is set when every layer will be written, and not only those that are found.
	certain bool
}

// plan is the inputs of this run, with their outputs checked before any long work.
type plan struct {
	layout
	limits   imgio.Limits
	inputs   []string
	finished map[string]bool // inputs that --resume skips

	extensions map[string]string
}

// newPlan refuses a batch whose outputs would collide, replace an input, exist
// without --force or --resume, or could not be written. others are the files
// that the command reads besides the inputs, and report one more that it writes.
func (a *app) newPlan(l layout, inputs []string, flags batchFlags, others []string, report string) (*plan, error) {
	if extension := strings.ToLower(filepath.Ext(report)); report != "" && extension != ".html" && extension != ".htm" {
		return nil, usagef("the report %s is a web page; end its name in .html", report)
	}
	p := &plan{layout: l, limits: a.limits(), inputs: flags.share(inputs), finished: map[string]bool{}, extensions: map[string]string{}}
	if err := p.refuseCollisions(inputs); err != nil { // all of them: shards write to one folder
		return nil, err
	}
	if len(p.inputs) == 0 {
		a.notef("none of the inputs is in shard %v", &flags.shard)
	}
	guard := a.newGuard(slices.Concat(inputs, others)...)
	if err := guard.check(report); err != nil {
		return nil, err
	}
	outputs := []string{report}
	for _, input := range p.inputs {
		if written := len(p.written(input)); flags.resume && (written == len(p.layers) || written > 0 && !p.certain) {
			p.finished[input] = true
		}
		if err := guard.checkFolder(p.path(input, p.layers[0])); err != nil {
			return nil, err
		}
		if p.extension(input) == "" {
			continue // it fails in its turn, and the rest are done
		}
		for _, layer := range p.layers {
			outputs = append(outputs, p.path(input, layer))
		}
	}
	err := guard.checkReplacing(a.force || flags.resume, outputs...)
	if errors.Is(err, errExists) && len(inputs) > 1 {
		err = fmt.Errorf("%w, or --resume to skip what is finished", err)
	}
	return p, err
}

func (p *plan) refuseCollisions(inputs []string) error {
	users := map[string][]string{} // by output without its extension, which takes opening the input
	for _, input := range inputs {
		for _, layer := range p.layers {
			key := canonical(p.base(input, layer))
			for _, other := range users[key] {
				if p.extension(input) != "" && p.extension(other) == p.extension(input) {
					return fmt.Errorf("%s and %s would both be written to %s; rename one, or run them into different folders",
						other, input, p.path(input, layer))
				}
			}
			users[key] = append(users[key], input)
		}
	}
	return nil
}

func (p *plan) batch(label string) batch { return batch{label, p.inputs, p.finished} }

// path returns the output for one layer of an input.
func (p *plan) path(input, layer string) string {
	if p.file != "" {
		return p.file
	}
	return p.base(input, layer) + p.extension(input)
}

func (p *plan) base(input, layer string) string {
	name := stem(input)
	if layer != "" {
		name += "." + fileSafe(layer)
	}
	// Join would resolve a stem of ".." as a step out of the folder.
	return strings.TrimSuffix(filepath.Join(p.folder, name+"_"), "_")
}

// extension returns that of an input's outputs, or "" if the input cannot be read.
func (p *plan) extension(input string) string {
	extension, known := p.extensions[input]
	if !known {
		if header, err := imgio.ReadHeader(input, p.limits); err == nil {
			extension = header.Extension
		}
		p.extensions[input] = extension
	}
	return extension
}

// written lists the layers of an input whose files exist.
func (p *plan) written(input string) []string {
	return slices.DeleteFunc(slices.Clone(p.layers), func(layer string) bool {
		return !p.exists(input, layer)
	})
}

func (p *plan) exists(input, layer string) bool {
	info, err := os.Stat(p.path(input, layer))
	return err == nil && info.Mode().IsRegular() && p.extension(input) != ""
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
