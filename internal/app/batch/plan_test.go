package batch

import (
	"fmt"
	"net/url"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestEveryLayerIsWrittenInsideItsFolder(t *testing.T) {
	pieces := rapid.SampledFrom([]string{"/", `\`, "..", ".", "%", "2F", ":", "\x00", "\n", " ", "é", "*", "a"})
	rapid.Check(t, func(t *rapid.T) {
		name := strings.Join(rapid.SliceOfN(pieces, 0, 6).Draw(t, "name"), "")
		input := rapid.SampledFrom([]string{"in/a.png", "...png", "..png", ".png"}).Draw(t, "input")
		p := Plan{Layout: Layout{Folder: "out"}, extensions: map[string]string{input: ".png"}}
		if path := p.Path(input, name); filepath.Dir(path) != "out" || strings.ContainsAny(filepath.Base(path), "\\:*\x00\n") {
			t.Fatalf("the layer goes to %q", path)
		}
		if back, err := url.PathUnescape(fileSafe(name)); err != nil || back != name {
			t.Fatalf("%q does not tell which source it is: %v", fileSafe(name), err)
		}
	})
}

func TestShardsAreEvenAndDependOnTheNameAlone(t *testing.T) {
	var here, there, all []string
	for i := range 1000 {
		here = append(here, fmt.Sprintf("scans/\u00e9%03d.tif", i))
		there = append(there, fmt.Sprintf("/mnt/e\u0301%03d.tif", 999-i))
	}
	for index := 1; index <= 4; index++ {
		shard := Shard{index, 4}
		share := shard.Take(here)
		if len(share) < 200 || len(share) > 300 {
			t.Errorf("shard %d has %d of 1000 inputs", index, len(share))
		}
		for _, path := range shard.Take(there[:500]) {
			if !slices.Contains(share, "scans/"+Composed(filepath.Base(path))) {
				t.Errorf("%s moved to shard %d", path, index)
			}
		}
		all = append(all, share...)
	}
	if slices.Sort(all); !slices.Equal(all, here) {
		t.Error("the shards do not take each input once")
	}
}
