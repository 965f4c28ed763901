package web

import (
	"image"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"chilasso/dictlearn"
	"chilasso/internal/app/batch"
	"chilasso/separate"
)

// outputFolder is where the commands write, as they are shown.
const outputFolder = "restored"

// script is the command lines that carry out a recipe.
type script struct {
	commands [][]string // without the program's name
	masks    []mask     // that they read
	files    []file     // all that they write or need, the result first
}

// mask is a file that the page writes for the commands.
type mask struct {
	file
	pixels func(region image.Rectangle) []bool
}

type file struct {
	Name  string   `json:"name"`
	Role  string   `json:"role"`
	Size  int64    `json:"size"`
	Notes []string `json:"notes"` // warnings about this file

	path string
}

// script returns the commands for an input, with all other files in or under a folder.
func (r recipe) script(input, folder string) script {
	input = notAFlag(input)
	var s script
	out, extension := batch.Layout{Folder: filepath.Join(folder, outputFolder)}, r.document.header.Extension
	need := func(name, role string, pixels func(image.Rectangle) []bool) string {
		path := notAFlag(batch.Layout{Folder: folder}.Base(input, name) + ".png")
		if !slices.ContainsFunc(s.masks, func(m mask) bool { return m.path == path }) {
			s.masks = append(s.masks, mask{file{Role: role, path: path}, pixels})
		}
		return path
	}
	protect := func() []string {
		switch {
		case r.protection.id == 0:
			return nil
		case r.protectsAsGiven():
			return []string{"--protect", notAFlag(r.document.protect)}
		}
		return []string{"--protect", need("protect", "The mask of what is protected", r.protection.mask)}
	}

	picture := input
	if r.splits() {
		args := append([]string{"separate", input}, r.separateFlags()...)
		if r.Model == nil {
			args = append(args, protect()...)
		}
		s.commands = append(s.commands, slices.Concat(args, r.Flags, []string{"-o", out.Folder}))
		for i, name := range r.layerNames() {
			s.files = append(s.files, r.layerFile(out.Base(input, name)+extension, name))
			if i == r.Layer {
				picture, s.files[0], s.files[i] = s.files[i].path, s.files[i], s.files[0]
			}
		}
	}
	if r.repairs() {
		const role = "The mask of the marks"
		files := []file{{Role: "The repaired picture", path: out.Base(input, r.freeName("repaired")) + extension}}
		args := append([]string{"inpaint", picture}, r.document.onlyShown()...)
		if r.onlyFound() || r.lifts() { // no mask can stand for a translucent mark
			args = append(args, r.found.flags()...)
		}
		if r.onlyFound() {
			files = append(files, file{Role: role, path: out.Base(input, r.freeName("mask")) + ".png"})
			args = append(args, "--mask-out", files[1].path)
		} else {
			args = append(args, "--mask", need("mask", role, r.holes))
		}
		if r.sparesMarks() {
			args = append(args, "--protect", need("spared", "The mask of what repair leaves alone", r.spared))
		} else {
			args = append(args, protect()...)
		}
		s.commands = append(s.commands, slices.Concat(args, r.fillFlags(), r.Flags, []string{"-o", files[0].path}))
		s.files = append(files, s.files...)
	}
	for _, m := range s.masks {
		s.files = append(s.files, m.file)
	}
	return s
}

func notAFlag(path string) string {
	if strings.HasPrefix(path, "-") {
		return "." + string(filepath.Separator) + path
	}
	return path
}

func (r recipe) fillFlags() (flags []string) {
	if r.Textured {
		flags = append(flags, "--fill", "textured")
	}
	if r.KeepMargin {
		flags = append(flags, "--keep-margin")
	}
	return flags
}

func (r recipe) separateFlags() []string {
	flags := slices.Clone(r.ModelFlags)
	if len(r.Swatches) > 0 || len(r.Keep) > 0 || r.Model != nil || r.protection.id != 0 && !r.protectsAsGiven() {
		flags = append(flags, r.document.onlyShown()...)
	}
	for _, s := range r.Swatches {
		flags = append(flags, "--swatch", s.String())
	}
	if r.Find != "" && len(r.Swatches) == 0 {
		flags = append(flags, "--find", r.Find)
	}
	if len(r.Keep) > 0 {
		var numbers []string
		for _, i := range r.Keep {
			numbers = append(numbers, strconv.Itoa(i+1))
		}
		flags = append(flags, "--keep", strings.Join(numbers, ","))
	}
	if r.Amount != 1 {
		flags = append(flags, "--amount", strconv.FormatFloat(r.Amount, 'f', -1, 64))
	}
	return flags
}

func (r recipe) layerNames() []string {
	if r.Model == nil {
		return []string{dictlearn.PictureName, separate.TextureName}
	}
	var names []string
	for _, s := range r.analysis.Sources {
		names = append(names, s.Name)
	}
	return names
}

func (r recipe) layerFile(path, name string) file {
	switch {
	case r.Model != nil:
		return file{Role: "The layer of " + name, path: path}
	case name == separate.TextureName:
		return file{Role: "The texture that was taken off", path: path}
	}
	return file{Role: "The cleaned picture", path: path}
}

// freeName returns a name for an output that no source of the model has.
func (r recipe) freeName(name string) string {
	for r.Model != nil && slices.Contains(r.Model.Names(), name) {
		name += "_"
	}
	return name
}

// onlyFound reports whether the marks are what the command would find itself, so that it serves other images too.
// Without a mask the command would also fill what is transparent.
func (r recipe) onlyFound() bool {
	if len(r.drawn) > 0 || !r.fresh() || r.document.Alpha != nil {
		return false
	}
	accepted, rejected := r.found.departures()
	return !accepted && !rejected
}

// text returns the commands, one a line, for the usual shell of an operating system.
func (s script) text(goos string) string {
	var lines []string
	for _, args := range s.commands {
		line := "chilasso"
		for _, arg := range args {
			line += " " + quote(arg, goos)
		}
		lines = append(lines, line)
	}
	return strings.Join(lines, "\n")
}

var (
	plainForSh = regexp.MustCompile(`^[\w./,:+-]+$`)
	// PowerShell makes a list of words with commas, and takes curly quotes for straight ones.
	plainForPowerShell = regexp.MustCompile(`^[\w./\\:-]+$`)
	powerShellQuote    = regexp.MustCompile(`['‘’‚‛]`)
)

func quote(arg, goos string) string {
	switch windows := goos == "windows"; {
	case windows && !plainForPowerShell.MatchString(arg):
		return "'" + powerShellQuote.ReplaceAllString(arg, "$0$0") + "'"
	case !windows && !plainForSh.MatchString(arg):
		return "'" + strings.ReplaceAll(arg, "'", `'\''`) + "'"
	}
	return arg
}
