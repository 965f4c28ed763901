package main

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/rogpeppe/go-internal/testscript"

	"chilasso/imgio"
	"chilasso/internal/plane"
)

func init() { scriptCommands["sky"] = sky }

// sky is the command "sky FILE SEED [dusty]": clouds of 96x96, or with the seed 0 an even gray. The dust is one soft shadow.
func sky(ts *testscript.TestScript, _ bool, args []string) {
	m, seed := imgio.New(96, 96, 1), number(ts, args[1])
	random := rand.New(rand.NewPCG(uint64(seed), 1))
	for i := range m.Pix {
		m.Pix[i] = float32(min(seed, 0.4) * random.NormFloat64())
	}
	for i, v := range plane.Blur(plane.Channel(m, 0), 6).Pix {
		if m.Pix[i] = 0.6 + v; len(args) > 2 {
			m.Pix[i] *= float32(1 - 0.25*math.Exp(-math.Pow(math.Hypot(float64(i%96-40), float64(i/96-50))/6, 4)))
		}
	}
	_, err := imgio.Write(context.Background(), ts.MkAbs(args[0]), m)
	ts.Check(err)
}
