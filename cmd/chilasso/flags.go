package main

import (
	"errors"
	"math"
	"strconv"

	"github.com/spf13/cobra"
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
