package geo

import (
	"slices"
	"strings"
	"testing"

	"chilasso/internal/format/ifd"
	"chilasso/internal/format/raster"
)

func TestWorldFilesAsEditorsSaveThem(t *testing.T) {
	const plain = "2.5\n0\n0\n-2.5\n500005\n4e6\n"
	for _, text := range []string{
		plain, "\ufeff" + strings.ReplaceAll(plain, "\n", "\r\n") + "\x1a", strings.ReplaceAll(plain, ".", ","), "\n  " + plain + "UTM 33N",
		"\xff\xfe" + strings.Join(strings.Split(plain, ""), "\x00") + "\x00", strings.ReplaceAll(plain, "-", "\u2212"),
	} {
		if got, err := ParseWorld([]byte(text)); err != nil || !slices.Equal(got, []float64{2.5, 0, 0, -2.5, 500005, 4e6}) {
			t.Errorf("%q gives %v and %v", text, got, err)
		}
	}
	for text, words := range map[string]string{
		"1 0 0 -1 5": "5 numbers", "1 0 0 -1 5 north": "north", "1 0 0 0 5 5": "no area", "0.5 0 0 -1 5 500,005": "both commas", "1\n0\n0\n-1\n500 005\n5": "500 005",
	} {
		if _, err := ParseWorld([]byte(text)); err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("%q gives the error %v", text, err)
		}
	}
}

// Each pixel holds its own place on the ground, which must be where the upright transformation puts it.
func TestPixelsStayInPlaceWhenTurnedUpright(t *testing.T) {
	const width, height = 3, 2
	place := func(t []float64, i, width int) float32 {
		x, y := float64(i%width), float64(i/width)
		return float32(1000*(t[0]*x+t[2]*y+t[4]) + t[1]*x + t[3]*y + t[5])
	}
	for _, world := range [][]float64{{2, 0, 0, -4, 101, 202}, {2, 1, 3, -4, 101, 202}} {
		for orientation := 2; orientation <= 8; orientation++ {
			m := raster.New(raster.Header{Width: width, Height: height, Channels: 1, Metadata: raster.Metadata{World: world, Geo: Place(nil, world)}})
			for i := range m.Pix {
				m.Pix[i] = place(world, i, width)
			}
			Upright(&m.Metadata, orientation, width, height)
			m.Orient(orientation)
			for i, want := range m.Pix {
				if byFile, byTags := place(m.World, i, m.Width), place(transformation(m.Geo), i, m.Width); byFile != want || byTags != want {
					t.Errorf("orientation %d: pixel %d lies at %v by the file and %v by the tags, want %v", orientation, i, byFile, byTags, want)
				}
			}
		}
	}
}

func FuzzWorld(f *testing.F) {
	f.Add([]byte("\ufeff2,5\r\n0 0 -1e1 5 6 x"))
	f.Fuzz(func(t *testing.T, text []byte) {
		if world, err := ParseWorld(text); err == nil {
			if again, err := ParseWorld(FormatWorld(world)); err != nil || !slices.Equal(again, world) {
				t.Fatalf("%v came back as %v, with %v", world, again, err)
			}
		}
	})
}

func FuzzMetadata(f *testing.F) {
	f.Add(`<GDALMetadata><Item name="STATISTICS_MEAN" sample="0">1</Item><Item name="SCALE" sample="0" role="scale">2</Item><Item name="a"/></GDALMetadata>`)
	f.Fuzz(func(t *testing.T, text string) {
		point := newDoubles(tagTiePoints, 1)
		if tags := Refresh([]raster.Tag{ifd.NewText(tagGDAL, text), point}, Change{Gain: 2, Bias: 1}); !Placed(tags) || len(tags) > 2 {
			t.Fatalf("got the tags %v", tags)
		}
	})
}
