package pdf

import (
	"bytes"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/pdfcpu/pdfcpu/pkg/pdfcpu/types"

	"chilasso/internal/format/raster"
)

// A placement is an image where a page draws it.
type placement struct {
	graphics
	object int // its number, or 0 for an image inside the content stream
	shown  box
}

// graphics is the part of the graphics state that matters to images.
type graphics struct {
	matrix
	tinted bool // the colour that a stencil paints is not black
}

// A walker follows the content streams of pages, and lists the images that they draw.
type walker struct {
	*Document
	budget int64 // bytes of content that may still be read, since forms can multiply them
	placed []placement
}

const (
	deepestForm = 16
	// mostPlacements on a page bounds the comparison of each with all others. A layered scan has a few hundred.
	mostPlacements = 4096
	formCost       = 256
)

var errIntricate = raster.Malformed("its drawing is too deeply nested or too long")

// placements returns the images of a page.
func (w *walker) placements(p *page) ([]placement, error) {
	parts := w.array(p.Dict["Contents"])
	if parts == nil {
		parts = types.Array{p.Dict["Contents"]}
	}
	w.placed = nil
	err := w.walk(parts, p.resources, graphics{matrix: identity}, 0)
	for i := range w.placed {
		w.placed[i].shown = w.placed[i].bounds().intersect(p.visible())
	}
	return w.placed, err
}

func (w *walker) walk(parts types.Array, resources types.Dict, state graphics, depth int) error {
	var text []byte
	for _, part := range parts {
		if w.resolve(part) == nil {
			continue
		}
		data, err := w.content(part)
		if err != nil {
			return err
		}
		if w.budget -= formCost + int64(len(data)); w.budget < 0 || depth > deepestForm || len(text) > maxStream {
			return errIntricate
		}
		text = append(append(text, data...), '\n')
	}
	var saved []graphics
	for s := (scanner{text: text}); s.next(); {
		switch s.operator {
		case "q":
			saved = append(saved, state)
		case "Q":
			if n := len(saved) - 1; n >= 0 {
				state, saved = saved[n], saved[:n]
			}
		case "cm":
			if len(s.numbers) == len(matrix{}) {
				state.matrix = matrix(s.numbers).then(state.matrix)
			}
		case "g", "rg", "sc", "scn", "k":
			state.tinted = !isBlack(s.numbers)
		case "ID":
			s.skipImage()
			w.placed = append(w.placed, placement{graphics: state})
		case "Do":
			if err := w.draw(w.dict(resources["XObject"])[s.name], resources, state, depth); err != nil {
				return err
			}
		}
		if len(w.placed) > mostPlacements {
			return errIntricate
		}
	}
	return nil
}

// isBlack takes a colour for gray, RGB or CMYK by the number of its components.
func isBlack(color []float64) bool {
	if len(color) == 4 {
		return color[3] == 1
	}
	return len(color) > 0 && slices.Max(color) == 0
}

func (w *walker) draw(o types.Object, resources types.Dict, state graphics, depth int) error {
	ref, _ := o.(types.IndirectRef)
	switch s := w.stream(o); w.name(s.Dict["Subtype"]) {
	case "Image":
		w.placed = append(w.placed, placement{graphics: state, object: int(ref.ObjectNumber)})
	case "Form":
		if m := w.numbers(s.Dict["Matrix"]); len(m) == len(matrix{}) {
			state.matrix = matrix(m).then(state.matrix)
		}
		if own := w.dict(s.Dict["Resources"]); own != nil {
			resources = own
		}
		return w.walk(types.Array{o}, resources, state, depth+1)
	}
	return nil
}

// A scanner yields the operators of a content stream, each with its numbers and the last name before it.
type scanner struct {
	text           []byte
	operator, name string
	numbers        []float64
}

const (
	blanks     = "\x00\t\n\f\r "
	delimiters = blanks + "()<>[]{}/%"
)

func (s *scanner) next() bool {
	s.numbers = s.numbers[:0]
	for len(s.text) > 0 {
		switch c := s.text[0]; {
		case c == '(':
			s.skipString()
		case c == '%':
			s.until("\r\n")
		case c == '/':
			s.text = s.text[1:]
			s.name, _ = types.DecodeName(s.until(delimiters)) // a damaged one names nothing
		case strings.IndexByte(delimiters, c) >= 0:
			s.text = s.text[1:] // the digits of a hexadecimal string then pass for operands, or for no operator that matters
		case strings.IndexByte("+-.0123456789", c) >= 0:
			v, _ := strconv.ParseFloat(s.until(delimiters), 64) // a damaged one is 0
			if len(s.numbers) <= len(matrix{}) {
				s.numbers = append(s.numbers, v)
			}
		default:
			s.operator = s.until(delimiters)
			return true
		}
	}
	return false
}

// until takes the text before any of some characters.
func (s *scanner) until(characters string) string {
	end := bytes.IndexAny(s.text, characters)
	if end < 0 {
		end = len(s.text)
	}
	word := s.text[:end]
	s.text = s.text[end:]
	return string(word)
}

func (s *scanner) skipString() {
	end := 1
	for depth := 1; depth > 0 && end < len(s.text); end++ {
		switch s.text[end] {
		case '\\':
			end++
		case '(':
			depth++
		case ')':
			depth--
		}
	}
	s.text = s.text[min(end, len(s.text)):]
}

// imageEnd is the operator after an inline image. Its data may hold the same letters, but hardly with text after them.
var imageEnd = regexp.MustCompile(`EI(?:\s[\s!-~]{8}|\s[\s!-~]*$)`)

func (s *scanner) skipImage() {
	if at := imageEnd.FindIndex(s.text); at != nil {
		s.text = s.text[at[0]:]
	} else {
		s.text = nil
	}
}
