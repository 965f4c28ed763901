package main

import (
	"context"
	"errors"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"chilasso/dictlearn"
)

var errNoSpeech = errors.New("speech is not supported")

// isWAVName reports whether a file in a folder should be taken for sound.
func isWAVName(name string) bool {
	return strings.EqualFold(filepath.Ext(name), ".wav") && !strings.HasPrefix(name, ".")
}

// isWAV reports whether a file holds sound.
func isWAV(path string) bool { return isWAVName(filepath.Base(path)) }

// readSpeaker reads a source's recordings, and returns what learns the speaker from them.
func (a *app) readSpeaker(context.Context, sourceFiles) (learner, error) { return nil, errNoSpeech }

// speakerFlags are those of identify that concern sound alone.
type speakerFlags struct{}

func (*speakerFlags) add(*cobra.Command) {}

// identifySpeakers is identify with a model of speakers.
func (a *app) identifySpeakers(context.Context, batch, *dictlearn.Model, *identifyOptions) error {
	return errNoSpeech
}
