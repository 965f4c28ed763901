package imgio_test

import (
	"bytes"
	"context"
	"fmt"
	"log"
	"strings"

	"chilasso/imgio"
)

func Example() {
	ctx := context.Background()
	file := strings.NewReader("P2 4 1 255  51 0 102 255") // for a file on disk, use Read and Write
	m, _, err := imgio.Decode(ctx, file, file.Size(), imgio.Limits{})
	if err != nil {
		log.Fatal(err)
	}
	missing, _, err := imgio.Missing{Nodata: "0"}.Mark(ctx, m)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(m.Pix, missing)

	m.Pix[1] = 1.5
	warnings, err := imgio.Encode(ctx, new(bytes.Buffer), "out"+m.Extension(), m)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(warnings[0])
	// Output:
	// [0.2 NaN 0.4 1] 1
	// out.pgm: 1 of 4 samples (25%) lay outside the 8-bit range and were clipped; float32 .npy keeps them
}
