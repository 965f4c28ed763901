package samples_test

import (
	"fmt"
	"log"

	"chilasso/samples"
)

func ExampleTexture() {
	wall, err := samples.Texture("brick", 320, 200, 1)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(wall.Width, wall.Height, wall.Channels)
	fmt.Println(samples.Names())
	// Output:
	// 320 200 1
	// [brick halftone knit paper pebbles stripes weave wood]
}
