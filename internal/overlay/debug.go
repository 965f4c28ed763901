package overlay

import (
	"fmt"
	"os"
	"strconv"
)

var verbose = os.Getenv("V") != ""

func debug(a ...any) {
	if verbose {
		fmt.Println(a...)
	}
}

// Knob is temporary.
func Knob(name string, v float64) float64 {
	if s := os.Getenv("K_" + name); s != "" {
		v, _ = strconv.ParseFloat(s, 64)
	}
	return v
}
