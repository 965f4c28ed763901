package hilasso_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"chilasso/hilasso"
)

// Three signals share the first of two groups, although the last on its own
// looks more like the second.
func Example() {
	dictionary, err := hilasso.NewDictionary([]float32{
		1, 0, 0, // group 0
		0, 1, 0,
		0, 0.8, 0.6, // group 1
	}, 3, []int{2, 1}, nil)
	if err != nil {
		log.Fatal(err)
	}
	missing := float32(math.NaN())
	signals := []float32{
		3, 0, 0,
		2, 2, missing,
		0, 1, 0.6,
	}
	result, err := hilasso.Solve(context.Background(), dictionary, signals, hilasso.Settings{
		Method: hilasso.CHiLasso, Lambda1: 0.1, Lambda2: 1, Tol: 1e-5,
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("codes %.1f\ngroup norms %.1f\nconverged %v\n", result.Codes, result.GroupNorms, result.Converged)
	// Output:
	// codes [2.1 0.0 0.0 1.4 1.4 0.0 0.0 0.6 0.0]
	// group norms [2.9 0.0]
	// converged true
}
