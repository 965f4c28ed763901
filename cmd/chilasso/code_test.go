package main

import (
	"bytes"
	"fmt"
	"os"
	"strconv"
	"strings"

	"github.com/rogpeppe/go-internal/testscript"

	"chilasso/internal/format/npy"
)

func init() {
	scriptCommands["array"] = writeArray
	scriptCommands["showarray"] = showArray
}

// writeArray is the command "array FILE 2x3 VALUE...".
func writeArray(ts *testscript.TestScript, _ bool, args []string) {
	var shape []int
	for side := range strings.SplitSeq(args[1], "x") {
		n, err := strconv.Atoi(side)
		ts.Check(err)
		shape = append(shape, n)
	}
	var values []float64
	for _, word := range args[2:] {
		v, err := strconv.ParseFloat(word, 64)
		ts.Check(err)
		values = append(values, v)
	}
	var file bytes.Buffer
	ts.Check(npy.Write(&file, shape, values))
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), file.Bytes(), 0o666))
}

// showArray is the command "showarray FILE", which prints the shape and the values to one decimal.
func showArray(ts *testscript.TestScript, _ bool, args []string) {
	shape, values, err := npy.ReadFile[float32](ts.MkAbs(args[0]), npy.DefaultLimit)
	ts.Check(err)
	fmt.Fprintf(ts.Stdout(), "%s %.1f\n", npy.FormatShape(shape), values)
}
