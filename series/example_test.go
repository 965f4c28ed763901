package series_test

import (
	"context"
	"fmt"
	"log"

	"chilasso/imgio"
	"chilasso/inpaint"
	"chilasso/series"
)

// The dust of a time-lapse is found once, and taken off each frame.
func ExampleFindDust() {
	ctx := context.Background()
	frames := made(6, func(k int) *imgio.Image { return times(sky(k), shadows) })

	dust, err := series.FindDust(ctx, series.Of(frames...), nil)
	if err != nil {
		log.Fatal(err)
	}
	for _, frame := range frames {
		specks, err := dust.Lift(frame, nil)
		if err != nil {
			log.Fatal(err)
		}
		inpaint.Erase(frame, specks)
		if _, err := inpaint.Repair(ctx, frame, nil, inpaint.Settings{}); err != nil {
			log.Fatal(err)
		}
	}
	fmt.Println(dust.Shadows, "shadows and", dust.Specks, "specks")
	// Output: 2 shadows and 0 specks
}
