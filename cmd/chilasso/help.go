package main

import (
	"cmp"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// The sections of a long help, in order. A flag that is in none comes first, under "Flags".
const (
	overlaySection = "Overlays"
	sampleSection  = "With a sample"
	damageSection  = "Finding damage"
	missingSection = "Missing pixels"
	modelSection   = "Model and method"
	batchSection   = "Batches"
)

var sections = []string{"Flags", overlaySection, sampleSection, damageSection, missingSection, modelSection, batchSection}

const sectionKey = "section"

// inSection puts flags under a heading of the help.
func inSection(cmd *cobra.Command, section string, names ...string) {
	for _, name := range names {
		cobra.CheckErr(cmd.Flags().SetAnnotation(name, sectionKey, []string{section}))
	}
}

func sectionOf(f *pflag.Flag) string {
	return cmp.Or(strings.Join(f.Annotations[sectionKey], ""), sections[0])
}

// flagSections lists a command's own flags under their headings, each in the order in which it was added.
func flagSections(cmd *cobra.Command) string {
	sets := make([]pflag.FlagSet, len(sections))
	local := cmd.LocalFlags()
	cmd.Flags().SortFlags = false
	cmd.Flags().VisitAll(func(f *pflag.Flag) {
		if local.Lookup(f.Name) != nil {
			sets[slices.Index(sections, sectionOf(f))].AddFlag(f)
		}
	})
	var parts []string
	for i := range sets {
		if sets[i].HasAvailableFlags() {
			parts = append(parts, sections[i]+":\n"+strings.TrimRight(sets[i].FlagUsagesWrapped(helpWidth), " \n"))
		}
	}
	return strings.Join(parts, "\n\n")
}

// helpWidth is where the descriptions of flags are wrapped.
const helpWidth = 100

func init() { cobra.AddTemplateFunc("flagSections", flagSections) }

// useSections has the help of root and its commands use flagSections.
func useSections(root *cobra.Command) {
	const plain = "Flags:\n{{.LocalFlags.FlagUsages | trimTrailingWhitespaces}}"
	root.SetUsageTemplate(strings.Replace(root.UsageTemplate(), plain, "{{flagSections .}}", 1))
}
