package main

import (
	"encoding/binary"
	"os"
	"strings"

	"github.com/rogpeppe/go-internal/testscript"

	"chilasso/internal/app/dataset"
	"chilasso/internal/sparse/speech"
)

func init() { scriptCommands["speak"] = speak }

// speak is the command "speak FILE SEED SECONDS TURN...". It writes a float WAV file in which each
// turn lasts so many seconds. A turn is the numbers of the voices that talk at once, as in 0+2, or "-".
func speak(ts *testscript.TestScript, _ bool, args []string) {
	seed, seconds := uint64(number(ts, args[1])), number(ts, args[2])
	var samples []float32
	for _, turn := range args[3:] {
		sum := make([]float32, int(seconds*speech.Rate))
		for i := range strings.FieldsFuncSeq(turn, func(r rune) bool { return r == '+' || r == '-' }) {
			for j, v := range dataset.GenerateVoice(int(number(ts, i)), seconds, seed).Takes[0].Samples {
				sum[j] += v
			}
		}
		samples = append(samples, sum...)
	}
	var file []byte
	for _, field := range []any{
		[]byte("RIFF"), uint32(36 + 4*len(samples)), []byte("WAVEfmt "), uint32(16), []uint16{3, 1},
		[]uint32{speech.Rate, 4 * speech.Rate}, []uint16{4, 32}, []byte("data"), uint32(4 * len(samples)), samples,
	} {
		var err error
		file, err = binary.Append(file, binary.LittleEndian, field)
		ts.Check(err)
	}
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), file, 0o600))
}
