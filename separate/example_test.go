package separate_test

import (
	"context"
	"fmt"
	"log"

	"chilasso/dictlearn"
	"chilasso/imgio"
	"chilasso/samples"
	"chilasso/separate"
)

// Learn two textures, and split the average of two other pieces of them.
func ExampleSeparate() {
	ctx := context.Background()
	model, mixture := new(dictlearn.Model), imgio.New(96, 96, 1)
	for _, name := range []string{"weave", "wood"} {
		training, _ := samples.Texture(name, 128, 128, 1)
		source, err := dictlearn.Learn(ctx, name, []*imgio.Image{training}, dictlearn.Settings{Atoms: 32})
		if err != nil {
			log.Fatal(err)
		}
		if err := model.Add(source); err != nil {
			log.Fatal(err)
		}
		unseen, _ := samples.Texture(name, 96, 96, 2)
		for i, v := range unseen.Pix {
			mixture.Pix[i] += v / 2
		}
	}

	result, err := separate.Separate(ctx, []*imgio.Image{mixture}, model, separate.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	for k, source := range result.Sources {
		layer := result.Layers[0][k]
		fmt.Printf("%s: %dx%d\n", source.Name, layer.Width, layer.Height)
	}
	// Output:
	// weave: 96x96
	// wood: 96x96
}
