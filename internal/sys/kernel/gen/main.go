// Command gen writes the kernel package's assembly. Each loop is described
// once, in terms of isa, and comes out for both AVX2 and AVX-512. The few
// for NEON are in neon.go.
//
// It is a module of its own so that users of the library do not depend on avo.
// Run it with go generate in the kernel package.
package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/pass"
	"github.com/mmcloughlin/avo/printer"
)

// files maps the stem of each output file to the loops in it.
var files = map[string][]func(*isa){
	"product":   {(*isa).strip},
	"cholesky":  {(*isa).cholesky, (*isa).solveLower, (*isa).solveUpper},
	"distance":  {(*isa).distances},
	"move":      {(*isa).submatrix, (*isa).transpose},
	"sparse":    {(*isa).sparse},
	"squares":   {(*isa).gather, (*isa).scatter},
	"threshold": {(*isa).shrink, (*isa).step, (*isa).overshoot},
	"vector":    {(*isa).axpy, (*isa).combine, (*isa).addProduct, (*isa).rectify, (*isa).dot, (*isa).sumSquares},
}

func main() {
	dir := flag.String("dir", "..", "the folder to write to")
	flag.Parse()
	err := os.WriteFile(filepath.Join(*dir, "neon_gen_arm64.s"), neonSource(), 0o644)
	for stem, loops := range files {
		err = errors.Join(err, generate(filepath.Join(*dir, stem+"_gen_amd64"), loops))
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "gen:", err)
		os.Exit(1)
	}
}

// generate writes the loops to stem.s and their declarations to stem.go.
func generate(stem string, loops []func(*isa)) error {
	ctx := build.NewContext()
	ctx.ConstraintExpr("!noasm")
	masks := maskTable(ctx)
	for _, loop := range loops {
		loop(&isa{Context: ctx, masks: masks, name: "AVX2", lanes: 8, widest: 2})
		loop(&isa{Context: ctx, masks: masks, name: "AVX512", lanes: 16, widest: 4})
	}
	file, err := ctx.Result()
	if err != nil {
		return err
	}
	if err := pass.Compile.Execute(file); err != nil {
		return err
	}
	config := printer.Config{Name: "internal/sys/kernel/gen", Pkg: "kernel"}
	for ext, p := range map[string]printer.Printer{".s": printer.NewGoAsm(config), ".go": printer.NewStubs(config)} {
		text, err := p.Print(file)
		if err != nil {
			return err
		}
		if err := os.WriteFile(stem+ext, text, 0o644); err != nil {
			return err
		}
	}
	return nil
}
