package web

import (
	"image"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestAWindowIsCleanedInOneBlockAndAMoveAddsOnlyWhatIsNew(t *testing.T) {
	frame, sight := image.Rect(0, 0, 6000, 4000), image.Rect(2485, 1700, 3515, 2300)
	first := blockFor(tileAt(11, 7), sight, frame, nil)
	if want := tileAt(9, 6).Union(tileAt(13, 8)); first != want {
		t.Errorf("the block is %v, want %v", first, want)
	}
	second := blockFor(tileAt(14, 7), sight.Add(image.Pt(200, 0)), frame, []image.Rectangle{first})
	if want := tileAt(14, 6).Union(tileAt(15, 8)); second != want {
		t.Errorf("after a move the block is %v, want %v", second, want)
	}
	if awkward := image.Rect(2555, 1790, 3585, 2460); !awkward.In(blockFor(tileAt(11, 7), awkward, frame, nil)) {
		t.Error("a window that touches the most tiles takes two blocks")
	}
}

func TestBlocksHoldTheirTilesAndStayInTheImage(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		side := rapid.IntRange(1, 3000)
		frame := image.Rect(0, 0, side.Draw(t, "width"), side.Draw(t, "height"))
		sight := image.Rect(side.Draw(t, "left"), side.Draw(t, "top"), side.Draw(t, "right"), side.Draw(t, "bottom"))
		var blocks []image.Rectangle
		for _, tile := range rapid.Permutation(slices.Collect(tilesIn(frame, frame))).Draw(t, "order") {
			block := blockFor(tile, sight, frame, blocks)
			if !tile.In(block) || !block.In(frame) || block.Dx()*block.Dy() > blockTiles*tileSide*tileSide {
				t.Fatalf("the block of %v is %v", tile, block)
			}
			blocks = append(blocks, block)
		}
	})
}
