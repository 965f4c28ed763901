package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"chilasso/imgio"
	"chilasso/internal/app/batch"
)

// sourceFiles is one source to learn.
type sourceFiles struct {
	name  string
	path  string // as the user gave it
	named bool   // by NAME=, not by its stem
	files []string
	sound bool
}

func isImageOrWAVName(name string) bool { return imgio.IsImageName(name) || isWAVName(name) }

// parseSources reads the arguments of learn. Those that give one NAME are pooled.
func parseSources(args []string) ([]sourceFiles, error) {
	var sources []sourceFiles
	for _, arg := range args {
		for _, s := range splitSource(arg) {
			if err := s.findFiles(); err != nil {
				return nil, err
			}
			switch i := slices.IndexFunc(sources, func(other sourceFiles) bool { return other.name == s.name }); {
			case i < 0:
				sources = append(sources, s)
			case s.named && sources[i].named:
				sources[i].files = append(sources[i].files, s.files...)
			default:
				return nil, usagef("%s and %s would both be named %q; write NAME=PATH for each, with one NAME if they show the same source",
					sources[i].path, s.path, s.name)
			}
		}
	}
	return sources, markSound(sources)
}

// splitSource takes an argument as a path if such a file exists, since file
// names may hold "=" too, and otherwise as NAME=PATH.
func splitSource(arg string) []sourceFiles {
	if _, err := os.Stat(arg); err != nil {
		if name, path, ok := strings.Cut(arg, "="); ok {
			return []sourceFiles{{name: batch.Composed(name), path: path, named: true}}
		}
	}
	var sources []sourceFiles
	for _, path := range batch.Matches(arg) {
		name := batch.Stem(path)
		if absolute, err := filepath.Abs(path); err == nil && batch.IsFolder(path) {
			name = filepath.Base(absolute)
		}
		sources = append(sources, sourceFiles{name: batch.Composed(name), path: path})
	}
	return sources
}

func (s *sourceFiles) findFiles() (err error) {
	if s.path == "" {
		return usagef("the source %q has no path; write NAME=PATH", s.name)
	}
	if s.files, err = batch.Expand([]string{s.path}, isImageOrWAVName); err != nil {
		return err
	}
	if _, err := os.Stat(s.files[0]); err != nil {
		return fmt.Errorf("%s: %w", s.path, batch.Cause(err))
	}
	unfit := func(r rune) bool { return r == '/' || r == '\\' || r == utf8.RuneError || unicode.IsControl(r) }
	if strings.Trim(s.name, ". ") == "" || strings.ContainsFunc(s.name, unfit) {
		return usagef("%q cannot name a source, because layers are named after it; write NAME=%s with a plain name, without slashes", s.name, s.path)
	}
	return nil
}

// markSound notes which sources are recordings, and refuses a mix of those and images.
func markSound(sources []sourceFiles) error {
	first := sources[0].files[0]
	sound := isWAV(first)
	for i := range sources {
		sources[i].sound = sound
		if j := slices.IndexFunc(sources[i].files, func(file string) bool { return isWAV(file) != sound }); j >= 0 {
			return fmt.Errorf("of %s and %s one is sound and one is not; a model holds either textures or speakers", first, sources[i].files[j])
		}
	}
	return nil
}
