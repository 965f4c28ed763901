package web

import (
	"errors"
	"fmt"
	"net/http"
	"strconv"

	"chilasso/imgio"
)

// scansOf names the scans of a PDF that has several, as --pages does: "3", or "3.2" if that page has more than one.
func scansOf(stack *imgio.Stack) (names []string) {
	if stack.Header(0).Format != "PDF" || stack.Len() == 1 {
		return nil
	}
	for i, place := 0, 0; i < stack.Len(); i++ {
		if place++; i > 0 && stack.Number(i) != stack.Number(i-1) {
			place = 1
		}
		name := strconv.Itoa(stack.Number(i))
		if place > 1 || i+1 < stack.Len() && stack.Number(i+1) == stack.Number(i) {
			name += fmt.Sprint(".", place)
		}
		names = append(names, name)
	}
	return names
}

// onlyShown returns the flags that keep a command to the scan that is shown, if the file is a PDF of several.
func (d *document) onlyShown() []string {
	if d.scans == nil {
		return nil
	}
	return []string{"--pages", d.scans[d.index]}
}

// turn shows another scan of the PDF that is open.
func (s *session) turn(r *http.Request) error {
	now, err := s.current()
	if err != nil {
		return err
	}
	old, index := now.document, number(r, "index")
	if index < 0 || index >= len(old.scans) {
		return errors.New("the file has no such page")
	}
	if err := old.checkUnchanged(); err != nil {
		return err
	}
	d, err := readDocument(r.Context(), old.path, old.name, old.protect, s.Limits, index)
	if err == nil {
		d.uploaded = old.uploaded
		s.show(d)
	}
	return err
}
