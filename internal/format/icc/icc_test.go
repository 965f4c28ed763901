package icc

import (
	"bytes"
	"encoding/binary"
	"math"
	"testing"
)

// The wanted columns are the colorants of the published sRGB and Adobe RGB (1998) profiles.
func TestColorants(t *testing.T) {
	for space, want := range map[Space]map[string][3]float64{
		SRGB:     {"rXYZ": {0.4361, 0.2225, 0.0139}, "gXYZ": {0.3851, 0.7169, 0.0971}, "bXYZ": {0.1431, 0.0606, 0.7141}},
		AdobeRGB: {"rXYZ": {0.6097, 0.3111, 0.0195}, "gXYZ": {0.2053, 0.6257, 0.0609}, "bXYZ": {0.1492, 0.0632, 0.7446}},
	} {
		profile := space.Profile(3)
		word := func(at int) int { return int(binary.BigEndian.Uint32(profile[at:])) }
		if word(0) != len(profile) || !Describes(profile, 3) || Describes(profile, 1) {
			t.Errorf("%s has the header %q", space.Name, profile[:20])
		}
		for name, xyz := range want {
			at := word(bytes.Index(profile, []byte(name)) + 4)
			for i, v := range xyz {
				if got := float64(word(at+8+4*i)) / (1 << 16); math.Abs(got-v) > 5e-4 {
					t.Errorf("%s: number %d of %s is %v, want %v", space.Name, i, name, got, v)
				}
			}
		}
	}
	if (Space{Gamma: 1}).Profile(3) != nil {
		t.Error("a space without primaries has a profile")
	}
}
