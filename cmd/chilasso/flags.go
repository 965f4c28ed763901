package main

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// needArgs accepts from least to most arguments; a negative most sets no limit.
// what completes the sentence "chilasso COMMAND needs ...".
func needArgs(least, most int, what string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) < least || most >= 0 && len(args) > most {
			return usagef("%s needs %s, but got %s", cmd.Name(), what, count(len(args), "argument"))
		}
		return nil
	}
}

// require marks flags that the command cannot do without.
func require(cmd *cobra.Command, names ...string) {
	for _, name := range names {
		cobra.CheckErr(cmd.MarkFlagRequired(name))
	}
}

func isRequired(f *pflag.Flag) bool {
	_, required := f.Annotations[cobra.BashCompOneRequiredFlag]
	return required
}

// checkGiven refuses a required flag that is absent, and any that is empty, as from an unset shell variable.
func checkGiven(cmd *cobra.Command) (err error) {
	cmd.Flags().VisitAll(func(f *pflag.Flag) {
		name := "--" + f.Name
		if f.Shorthand != "" {
			name = "-" + f.Shorthand
		}
		value, _ := pflag.UnquoteUsage(f)
		if isRequired(f) && !f.Changed {
			err = usagef("%s needs %s %s", cmd.Name(), name, value)
		} else if f.Changed && f.Value.Type() == "string" && f.Value.String() == "" {
			err = usagef("%s is empty; it needs its %s", name, value)
		}
	})
	return err
}

// suggest has the shell complete a flag from a fixed list.
func suggest(cmd *cobra.Command, name string, choices ...string) {
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp)))
}

// amount is a flag for a finite number that is not negative, where zero is a
// real choice: its value stays nil unless the flag is given.
type amount struct{ value *float64 }

func (f *amount) Set(text string) error {
	v, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsNaN(v) || math.IsInf(v, 0) {
		return errors.New("it must be a number such as 0.05")
	}
	if v < 0 {
		return errors.New("it must not be negative")
	}
	f.value = &v
	return nil
}

func (f *amount) String() string {
	if f.value == nil {
		return ""
	}
	return strconv.FormatFloat(*f.value, 'g', -1, 64)
}

func (*amount) Type() string { return "number" }

// or returns the flag's value, or the fallback if it was not given.
func (f *amount) or(fallback float64) float64 {
	if f.value == nil {
		return fallback
	}
	return *f.value
}

// choice is a flag that takes one of a few words.
type choice struct {
	value   string
	choices []string
}

// add registers the flag, with its choices for the help and the shell.
func (f *choice) add(cmd *cobra.Command, name, usage string, choices ...string) {
	f.choices = choices
	cmd.Flags().Var(f, name, usage+": "+list(choices, "or"))
	suggest(cmd, name, choices...)
}

func (f *choice) Set(text string) error {
	if text = strings.ToLower(text); !slices.Contains(f.choices, text) {
		return fmt.Errorf("it must be %s", list(f.choices, "or"))
	}
	f.value = text
	return nil
}

func (f *choice) String() string { return f.value }
func (*choice) Type() string     { return "word" }

// positive is a flag for a whole number from 1 up, which leaves 0 to mean "not given".
type positive struct{ value *int }

func (f positive) Set(text string) error {
	v, err := strconv.Atoi(text)
	if err != nil || v < 1 {
		return errors.New("it must be a whole number from 1 up")
	}
	*f.value = v
	return nil
}

func (f positive) String() string { return strconv.Itoa(*f.value) }
func (positive) Type() string     { return "N" }
