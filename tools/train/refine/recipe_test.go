package refine

import (
	"math"
	"reflect"
	"testing"

	"chilasso/internal/clean/refine"
	"chilasso/internal/nn"
	"chilasso/patches"
	"chilasso/tools/training"
)

func TestTheSameSeedGivesTheSameTexture(t *testing.T) {
	s, err := newStudio(nil)
	if err != nil {
		t.Fatal(err)
	}
	first := s.mill(1).texture()
	if !reflect.DeepEqual(s.mill(1).texture(), first) || reflect.DeepEqual(s.mill(2).texture(), first) {
		t.Error("the texture does not follow from the seed")
	}
}

// With the answer among the clues, a network that passes that clue on is right however the piece is turned.
func TestAPieceKeepsItsAnswerInPlace(t *testing.T) {
	d, l := training.NewDice(1), &lesson{residual: patches.NewPlane(scanSide, scanSide), weight: 3}
	for i := range l.residual.Pix {
		l.residual.Pix[i] = float32(d.Spread(1))
	}
	for k := range l.clues {
		l.clues[k] = l.residual
	}
	for range 32 {
		var input, output, gradient nn.Tensor
		e := l.piece(d)
		e.Load(&input)
		output.Resize(pieceSide, pieceSide, 1)
		gradient.Resize(pieceSide, pieceSide, 1)
		for i := range pieceSide * pieceSide {
			output.Row(i / pieceSide)[i%pieceSide] = input.Row(i / pieceSide)[i%pieceSide*refine.Inputs]
		}
		output.Row(5)[7] += 2
		const share = 3.0 / (pieceSide * pieceSide)
		if loss := e.Loss(&output, &gradient); math.Abs(loss/share-4) > 1e-3 || math.Abs(float64(gradient.Row(5)[7])/share-4) > 1e-3 {
			t.Fatalf("an error of 2 in one pixel has the loss %v and the gradient %v, want %v for both", loss, gradient.Row(5)[7], 4*share)
		}
	}
}
