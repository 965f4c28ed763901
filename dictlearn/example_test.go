package dictlearn_test

import (
	"bytes"
	"context"
	"fmt"
	"log"

	"chilasso/dictlearn"
	"chilasso/imgio"
	"chilasso/samples"
)

// Learn a texture, save it as a model and read that back.
func Example() {
	training, _ := samples.Texture("weave", 64, 64, 1)
	source, err := dictlearn.Learn(context.Background(), "canvas", []*imgio.Image{training}, dictlearn.Settings{Atoms: 16})
	if err != nil {
		log.Fatal(err)
	}
	var model dictlearn.Model
	if err := model.Add(source); err != nil {
		log.Fatal(err)
	}
	var file bytes.Buffer
	if err := model.Write(&file); err != nil {
		log.Fatal(err)
	}

	back, err := dictlearn.ReadModel(bytes.NewReader(file.Bytes()), int64(file.Len()))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(back.Names(), back.Patch, back.Sources[0].Samples)
	// Output: [canvas] 12 2809
}
