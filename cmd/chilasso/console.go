package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"
	"sync"

	"chilasso/internal/app/batch"
)

var errCannotPrint = errors.New("cannot write to standard output")

// console is the one way to the user's screen. Results go to standard output;
// notes, warnings, errors and progress go to standard error.
type console struct {
	stdout, stderr io.Writer
	json, quiet    bool
	watch          func(done float64) // if not nil, told of all progress, even with --quiet

	mu       sync.Mutex
	progress *progress // the one under way, or nil
	said     sync.Map  // the hints and warnings that have been given
}

// emit prints one result: the record with --json, otherwise the text.
func (c *console) emit(record any, text string) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if isTerminal(c.stdout) {
		c.progress.hideBar()
	}
	var err error
	if c.json {
		encoder := json.NewEncoder(c.stdout)
		encoder.SetEscapeHTML(false)
		err = encoder.Encode(record)
	} else {
		_, err = fmt.Fprintln(c.stdout, text)
	}
	if err != nil {
		return fmt.Errorf("%w: %w", errCannotPrint, batch.Cause(err))
	}
	return nil
}

// notef tells the user of a choice that was made for them.
func (c *console) notef(format string, args ...any) {
	if !c.quiet {
		c.say(format, args...)
	}
}

// hint is notef for what is said once, however many pages or files call for it.
func (c *console) hint(text string) {
	if _, given := c.said.LoadOrStore(text, true); !given {
		c.notef("%s", text)
	}
}

// warnf tells the user, once, that a result may not be what they want.
func (c *console) warnf(format string, args ...any) {
	c.hint("warning: " + fmt.Sprintf(format, args...))
}

func (c *console) warnAll(warnings []string) {
	for _, warning := range warnings {
		c.warnf("%s", warning)
	}
}

// failf reports an error, even with --quiet.
func (c *console) failf(format string, args ...any) {
	c.say("chilasso: "+format, args...)
}

func (c *console) say(format string, args ...any) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.progress.hideBar()
	fmt.Fprintf(c.stderr, format+"\n", args...)
}

// count spells a number of things: "1 file", "2 files".
func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// percent spells a share so that a small part does not round to none, nor a large one to all.
func percent(part, whole int) string {
	share := 100 * float64(part) / float64(whole)
	switch {
	case part > 0 && share < 0.01:
		return "under 0.01%"
	case part < whole && share > 99.9:
		return "over 99.9%"
	}
	return fmt.Sprintf("%.3g%%", share)
}

// list joins words as a sentence does: "a, b and c".
func list(words []string, conjunction string) string {
	if len(words) < 2 {
		return strings.Join(words, "")
	}
	return strings.Join(words[:len(words)-1], ", ") + " " + conjunction + " " + words[len(words)-1]
}
