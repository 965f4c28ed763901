package main

import (
	"context"
	"slices"

	"github.com/rogpeppe/go-internal/testscript"

	"chilasso/imgio"
)

func init() { scriptCommands["film"] = film }

// film is the command "film FILE PICTURE INFRARED", which stores the infrared as the picture's alpha.
func film(ts *testscript.TestScript, _ bool, args []string) {
	m := imageAt(ts, args[1])
	m.Alpha = slices.Clone(imageAt(ts, args[2]).Plane(0))
	_, err := imgio.Write(context.Background(), ts.MkAbs(args[0]), m)
	ts.Check(err)
}
