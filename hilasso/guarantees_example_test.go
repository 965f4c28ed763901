package hilasso_test

import (
	"fmt"
	"log"

	"chilasso/hilasso"
)

// Two spikes against two flat patterns: any code that uses one spike is recovered.
func ExampleDictionary_SupportConditions() {
	d, err := hilasso.NewDictionary([]float32{
		1, 0, 0, 0,
		0, 1, 0, 0,
		0.5, 0.5, 0.5, 0.5,
		0.5, -0.5, 0.5, -0.5,
	}, 4, []int{2, 2}, nil)
	if err != nil {
		log.Fatal(err)
	}
	c, err := d.SupportConditions([]int{0})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f %.2f %.2f %v\n", c.Groups, c.Outside, c.Inside, c.Hold(0.5))
	// Output: 0.71 0.50 0.00 true
}
