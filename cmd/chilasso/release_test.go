package main

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

func init() { scriptCommands["released"] = released }

// promises reads a file of testdata/release, whose lines are "SUBJECT: FACT FACT...".
func promises(name string) (map[string][]string, error) {
	text, err := os.ReadFile(filepath.Join("testdata", "release", name))
	all := map[string][]string{}
	for line := range strings.Lines(string(text)) {
		if subject, facts, ok := strings.Cut(line, ": "); ok && line[0] != '#' {
			all[subject] = append(all[subject], strings.Fields(facts)...)
		}
	}
	return all, err
}

func broken(promised, found []string) []string {
	return slices.DeleteFunc(slices.Clone(promised), func(fact string) bool { return slices.Contains(found, fact) })
}

// flagFacts is what a command line may rely on.
func flagFacts(f *pflag.Flag) []string {
	facts := []string{"takes-value", "default=" + f.DefValue}
	if f.NoOptDefVal != "" {
		facts[0] = "stands-alone"
	}
	if f.Shorthand != "" {
		facts = append(facts, "-"+f.Shorthand)
	}
	if c, ok := f.Value.(*choice); ok {
		facts = append(facts, c.choices...)
	}
	if isRequired(f) {
		return append(facts, "required")
	}
	return facts
}

func TestReleasedFlagsStay(t *testing.T) {
	promised, err := promises("flags.txt")
	if err != nil || len(promised) == 0 {
		t.Fatal("no released flags: ", err)
	}
	found := map[string][]string{}
	root := newApp(io.Discard, io.Discard).rootCommand()
	root.InitDefaultVersionFlag()
	for _, cmd := range append([]*cobra.Command{root}, root.Commands()...) {
		isReleased := false
		var demands []string
		cmd.LocalFlags().VisitAll(func(f *pflag.Flag) {
			subject := cmd.Name() + " --" + f.Name
			found[subject] = append(flagFacts(f), "required") // a flag may become optional
			isReleased = isReleased || promised[subject] != nil
			if isRequired(f) && !slices.Contains(promised[subject], "required") {
				demands = append(demands, subject)
			}
		})
		if isReleased && demands != nil {
			t.Errorf("%q could be left out in the release", demands)
		}
	}
	for subject, facts := range promised {
		if lost := broken(facts, found[subject]); len(lost) > 0 {
			t.Errorf("%s has lost %q", subject, lost)
		}
	}
}

// jsonFacts lists the fields in a value, each as PATH=TYPE.
func jsonFacts(path string, value any) (facts []string) {
	switch value := value.(type) {
	case map[string]any:
		for name, field := range value {
			facts = append(facts, jsonFacts(path+"."+name, field)...)
		}
	case []any:
		for _, item := range value {
			facts = append(facts, jsonFacts(path+"[]", item)...)
		}
	default:
		facts = []string{fmt.Sprintf("%s=%T", path, value)}
	}
	return facts
}

// released is the command "released CASE [FILE]": the JSON in the file, or on
// standard output, has the fields that the release wrote in that case.
func released(ts *testscript.TestScript, _ bool, args []string) {
	promised, err := promises("json.txt")
	ts.Check(err)
	var found []string
	for decoder := json.NewDecoder(strings.NewReader(ts.ReadFile(append(args, "stdout")[1]))); decoder.More(); {
		var record any
		ts.Check(decoder.Decode(&record))
		found = append(found, jsonFacts("", record)...)
	}
	if promised[args[0]] == nil {
		ts.Fatalf("there is no case %s", args[0])
	}
	if lost := broken(promised[args[0]], found); len(lost) > 0 {
		ts.Fatalf("the released fields %q are gone", lost)
	}
}

func TestEveryReleasedJSONCaseIsChecked(t *testing.T) {
	promised, err := promises("json.txt")
	if err != nil || len(promised) == 0 {
		t.Fatal("no released fields: ", err)
	}
	scripts, _ := filepath.Glob("testdata/script/*.txtar")
	for _, script := range scripts {
		text, _ := os.ReadFile(script)
		for line := range strings.Lines(string(text)) {
			if words := strings.Fields(line); len(words) > 1 && words[0] == "released" {
				delete(promised, words[1])
			}
		}
	}
	for name := range promised {
		t.Errorf("no script says \"released %s\"", name)
	}
}

// No script can count on a close call between speakers.
func TestTheReleasedFieldForADoubtfulSpeakerStays(t *testing.T) {
	if line, _ := json.Marshal(talkers{Doubtful: "ada"}); !strings.Contains(string(line), `"doubtful":"ada"`) {
		t.Errorf("the record is %s", line)
	}
}
