package main

import (
	"fmt"
	"io"
	"os"
	"sync/atomic"
	"time"

	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"
	"golang.org/x/term"
)

const (
	// barDelay keeps the bar from flashing up for quick work, or between quick results.
	barDelay = 300 * time.Millisecond
	barSteps = 1000
	// A log gets a line for each logStep of the work, at least logInterval apart.
	logStep     = 0.1
	logInterval = 5 * time.Second
)

// progress shows how far a job is and how long it has left: as a bar on a
// terminal, as a few plain lines elsewhere, and not at all with --quiet.
type progress struct {
	console  *console
	label    string
	terminal bool
	start    time.Time

	done      float64
	shownAt   time.Time // when the last line was printed, or the bar hidden
	shownDone float64   // done at the last line
	container *mpb.Progress
	bar       *mpb.Bar
	caption   atomic.Value // string right of the bar, read by its goroutine
}

// startProgress begins a job, such as "learning". The caller must stop it.
func (c *console) startProgress(label string) *progress {
	now := time.Now()
	p := &progress{console: c, label: label, terminal: isTerminal(c.stderr), start: now, shownAt: now}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.progress = p
	return p
}

// set records the share of the job that is done. Any goroutine may call it.
func (p *progress) set(done float64) { p.setAt(done, time.Now()) }

func (p *progress) setAt(done float64, now time.Time) {
	if watch := p.console.watch; watch != nil {
		watch(done)
	}
	if p.console.quiet {
		return
	}
	p.console.mu.Lock()
	defer p.console.mu.Unlock()
	if !(done > p.done) || done >= 1 {
		return
	}
	p.done = done
	switch waited := now.Sub(p.shownAt); {
	case p.terminal && (p.bar != nil || waited >= barDelay):
		p.caption.Store(p.status(now))
		p.showBar()
	case !p.terminal && waited >= logInterval && done >= p.shownDone+logStep:
		fmt.Fprintf(p.console.stderr, "%s: %s\n", p.label, p.status(now))
		p.shownAt, p.shownDone = now, done
	}
}

// part returns the progress function for piece i of n equal pieces of a job.
func part(progress func(float64), i, n int) func(float64) {
	return span(progress, float64(i)/float64(n), float64(i+1)/float64(n))
}

// span returns the progress function for the work between two shares of a job.
func span(progress func(float64), from, to float64) func(float64) {
	return func(done float64) { progress(from + (to-from)*done) }
}

// stop ends the job and clears its bar.
func (p *progress) stop() {
	p.console.mu.Lock()
	defer p.console.mu.Unlock()
	p.hideBar()
	p.console.progress = nil
}

func (p *progress) status(now time.Time) string {
	left := time.Duration(float64(now.Sub(p.start)) * (1 - p.done) / p.done)
	return fmt.Sprintf("%d%%, %v left", int(100*p.done), max(left.Round(time.Second), time.Second))
}

func (p *progress) showBar() {
	if p.bar == nil {
		p.container = mpb.New(mpb.WithOutput(p.console.stderr), mpb.WithWidth(40))
		p.bar = p.container.AddBar(barSteps,
			mpb.PrependDecorators(decor.Name(p.label)),
			mpb.AppendDecorators(decor.Any(func(decor.Statistics) string { return p.caption.Load().(string) })))
	}
	p.bar.SetCurrent(int64(p.done * barSteps))
}

// hideBar clears the bar, if there is one, to make way for a line of text.
func (p *progress) hideBar() {
	if p == nil || !p.terminal {
		return
	}
	if p.bar != nil {
		p.bar.Abort(true)
		p.container.Wait()
		p.bar, p.container = nil, nil
	}
	p.shownAt = time.Now()
}

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd())) && os.Getenv("TERM") != "dumb"
}
