// Describe writes the API of each public package of the module in the working
// directory to the given folder, in the form that apidiff reads. Unlike
// "apidiff -w" it stores no source paths, and loads from the build cache.
package main

import (
	"bytes"
	"go/token"
	"log"
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/tools/go/gcexportdata"
	"golang.org/x/tools/go/packages"
)

func main() {
	all, err := packages.Load(&packages.Config{Mode: packages.NeedName | packages.NeedTypes}, "./...")
	if err != nil || packages.PrintErrors(all) > 0 {
		log.Fatal("the packages do not load: ", err)
	}
	for _, p := range all {
		if p.Name == "main" || strings.Contains(p.PkgPath, "/internal/") || strings.Contains(p.PkgPath, "/tools/") {
			continue
		}
		description := bytes.NewBufferString(p.PkgPath + "\n")
		if err := gcexportdata.Write(description, token.NewFileSet(), p.Types); err != nil {
			log.Fatal(err)
		}
		if err := os.WriteFile(filepath.Join(os.Args[1], p.Name+".export"), description.Bytes(), 0o666); err != nil {
			log.Fatal(err)
		}
	}
}
