package web

import (
	"maps"
	"path/filepath"
	"runtime"
	"slices"
)

// state is all that the page shows. page/api.js declares the same fields.
type state struct {
	Version   int     `json:"version"`
	MaxUpload int64   `json:"maxUpload"`
	Model     bool    `json:"model"`
	Tasks     []task  `json:"tasks"`
	Problem   problem `json:"problem"`
	Document  *shown  `json:"document"`
}

// shown is the state of the document.
type shown struct {
	ID       int      `json:"id"`
	Name     string   `json:"name"`
	Facts    string   `json:"facts"`
	Width    int      `json:"width"`
	Height   int      `json:"height"`
	TileSide int      `json:"tileSide"`
	Missing  int      `json:"missing"`
	Warnings []string `json:"warnings"`
	Scans    []string `json:"scans"` // of a PDF that has several
	Scan     int      `json:"scan"`  // which of them is shown

	Choices   choices           `json:"choices"`
	Analysis  *analysis         `json:"analysis"`
	Keys      map[string]string `json:"keys"`      // of the layers
	Marked    [][2]int          `json:"marked"`    // the tiles that hold marks
	Protected [][2]int          `json:"protected"` // and those that hold protected pixels
	Search    *search           `json:"search"`    // that the found marks come from
	Tally     *tally            `json:"tally"`     // of those marks
	CanUndo   bool              `json:"canUndo"`
	CanRedo   bool              `json:"canRedo"`
	Unsaved   bool              `json:"unsaved"`
	Command   string            `json:"command"`
	Masks     []string          `json:"masks"` // the files that the command needs
	Saved     *saved            `json:"saved"`
}

// state returns the state, and a channel that is closed when it changes.
func (s *session) state() (state, <-chan struct{}) {
	s.mu.Lock()
	defer s.mu.Unlock()
	now := state{Version: s.version, MaxUpload: maxUpload, Model: s.Model != nil, Tasks: []task{}, Problem: s.problem}
	for _, kind := range slices.Sorted(maps.Keys(s.tasks)) {
		now.Tasks = append(now.Tasks, *s.tasks[kind])
	}
	if s.document == nil {
		return now, s.changed
	}
	r, d := s.recipe(), s.document
	script := r.script(d.name, "")
	now.Document = &shown{
		ID: d.id, Name: filepath.Base(d.name), Facts: d.describe(), Width: d.Width, Height: d.Height, TileSide: tileSide,
		Missing: d.missingCount, Warnings: d.warnings, Scans: d.scans, Scan: d.index,
		Choices: r.choices, Marked: r.tiles.places(), Protected: r.protection.tiles.places(), Keys: map[string]string{},
		CanUndo: s.at > 0, CanRedo: s.at < len(s.history)-1,
		Unsaved: s.at > 0 && s.kept != r.key() && (len(script.commands) > 0 || s.tasks[analysing] != nil),
		Command: script.text(runtime.GOOS), Saved: s.saved,
	}
	if r.analysis != nil {
		now.Document.Analysis = new(*r.analysis)
	}
	if r.found != nil {
		now.Document.Search, now.Document.Tally = &r.found.search, new(r.tally())
	}
	for _, m := range script.masks {
		now.Document.Masks = append(now.Document.Masks, m.path)
	}
	for name, l := range layers {
		now.Document.Keys[name] = l.key(r)
	}
	return now, s.changed
}
