// This program is built in a module of its own, to show that the library can be used from one.
// Given a model and an image, it writes the image's layers to the current folder.
package main

import (
	"context"
	"fmt"
	"log"
	"os"

	"chilasso/dictlearn"
	"chilasso/imgio"
	"chilasso/separate"
)

func main() {
	ctx := context.Background()
	model, err := dictlearn.ReadFile(os.Args[1])
	if err != nil {
		log.Fatal(err)
	}
	mixture, _, err := imgio.Read(ctx, os.Args[2], imgio.Limits{})
	if err != nil {
		log.Fatal(err)
	}
	result, err := separate.Separate(ctx, []*imgio.Image{mixture}, model, separate.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	for k, source := range result.Sources {
		fmt.Printf("%s at gain %.2f\n", source.Name, source.Gain)
		if _, err := imgio.Write(ctx, source.Name+".png", result.Layers[0][k]); err != nil {
			log.Fatal(err)
		}
	}
}
