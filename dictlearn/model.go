package dictlearn

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"chilasso/internal/sparse/learned"
)

// Kind says what the sources of a model were learned from.
type Kind string

// The kinds of model.
const (
	Images Kind = "images"
	Speech Kind = "speech"
)

// Source is one texture, digit or speaker. Apart from Name, its fields are not
// to be changed.
type Source struct {
	Name string
	// Length is the number of values in an atom: for images, the squared patch side.
	Length int
	// Atoms holds atom i, which has norm one, at Atoms[i*Length:(i+1)*Length].
	Atoms []float32
	// Weights has for each atom the factor on its penalty. It is higher for
	// atoms that training used little, and near one on average.
	Weights []float32
	// Mean and Spread are the mean and standard deviation of the training images' luma.
	Mean, Spread float64
	// Samples is the number of patches or signals that it was learned from.
	Samples int

	holder
}

// holder is unexported, so that embedding it exports nothing.
type holder = learned.Holder

// patches returns nil for a source that is not an image's.
func (s *Source) patches() *learned.Patches { return learned.Of(s) }

// Blocks returns the number of Gaussian blocks in s.
func (s *Source) Blocks() int {
	if s.patches() == nil {
		return 0
	}
	return s.patches().Blocks.Count
}

// Model is a library of sources that can be coded together.
type Model struct {
	Kind    Kind
	Patch   int // the side of a patch; zero for speech
	Sources []*Source
}

// Names returns the names of the sources, in order.
func (m *Model) Names() []string {
	names := make([]string, len(m.Sources))
	for i, s := range m.Sources {
		names[i] = s.Name
	}
	return names
}

// Add appends a source. The first one sets the kind and the patch side.
func (m *Model) Add(s *Source) error {
	kind, patch := Speech, 0
	if s.patches() != nil {
		kind, patch = Images, s.patches().Side
	}
	if len(m.Sources) == 0 {
		m.Kind, m.Patch = kind, patch
	}
	switch {
	case s.Name == "":
		return errors.New("a source needs a name")
	case slices.Contains(m.Names(), s.Name):
		return fmt.Errorf("the model already has a source named %q; give the new one another name", s.Name)
	case len(m.Sources) == maxSources:
		return fmt.Errorf("a model holds at most %d sources; start another", maxSources)
	case kind != m.Kind:
		return fmt.Errorf("source %q was learned from %s, but the model holds %s; keep them in separate models", s.Name, kind, m.Kind)
	case patch != m.Patch:
		return fmt.Errorf("source %q has patches of side %d, but the model's have side %d; learn it with that side", s.Name, patch, m.Patch)
	case len(m.Sources) > 0 && s.Length != m.Sources[0].Length:
		return fmt.Errorf("source %q has atoms of length %d, but the model's have length %d", s.Name, s.Length, m.Sources[0].Length)
	}
	m.Sources = append(m.Sources, s)
	return nil
}

// Find returns the source of a name. Unless the model has one of that name
// itself, PictureName is the built-in source.
func (m *Model) Find(name string) (*Source, error) {
	if i := slices.Index(m.Names(), name); i >= 0 {
		return m.Sources[i], nil
	}
	if name != PictureName {
		return nil, fmt.Errorf("the model has no source named %q; it has %s", name, strings.Join(m.Names(), ", "))
	}
	if len(m.Sources) > 0 && m.Patch != DefaultPatch {
		return nil, fmt.Errorf("the built-in %s has patches of side %d, but the model's have side %d; learn the model with side %[2]d",
			PictureName, DefaultPatch, m.Patch)
	}
	return Picture(), nil
}
