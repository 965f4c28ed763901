package damage

import (
	"math"
	"slices"
)

// All bars are log odds. Lower ones find more and spare less.
const (
	// A mark is the connected pixels that pass edgeBar. It counts if its surest pixel passes its own bar.
	edgeBar = 0.5
	// A speck costs little if it is filled wrongly, and a mast much: the bar rises between these areas.
	speckArea, lineArea = 12.0, 200.0
	// These are the bars for a speck and a line in an image that shows no other damage.
	loneSpeckBar, loneLineBar = 2.75, 4.0

	// A mark that passes witnessBar tells that the image is damaged. Clean photographs
	// of witnessArea pixels have up to fewWitnesses; with manyWitnesses there is no doubt.
	witnessBar                  = 2.0
	fewWitnesses, manyWitnesses = 9.0, 24.0
	witnessArea                 = 300e3
	// The damage of one scan is alike, so among witnesses a line must be this share as sure as the surest of them.
	lineShare, surestShare = 0.5, 0.1

	// Where the surest marks fall short of plainOdds, the network underrates their
	// rims too: the bar beside a mark falls by rimFall for each unit.
	plainOdds, rimFall = 5.0, 0.9
	rimSlope           = 0.3 // and rises again by this with each pixel
	leastFall          = 0.5 // because a pale rim shows more than a needless one
	// It underrates whole stretches of a crack as well, so among witnesses edgeBar falls by edgeFall for each unit, up to mostEdgeFall.
	edgeFall, mostEdgeFall = 1.5, 1.0
	// Short of softOdds, marks have soft rims, or the halo of a scanner's sharpening, and take a pixel more.
	softOdds = 4.0

	// The boldest setting lowers the bars of edges and of marks by this much.
	edgeSwing, markSwing = 1.5, 3.0
)

// evidence is what all the marks of one shade say about the image.
type evidence struct {
	trust  float64 // from 0, if it looks clean, to 1
	surest float64 // the log odds that the surest witnesses reach
}

func weigh(all []odds, width int) evidence {
	var peaks []odds
	eachMark(above(all, edgeBar), width, func(pixels []int) {
		if top := peak(all, pixels); top.log() > witnessBar {
			peaks = append(peaks, top)
		}
	})
	if len(peaks) == 0 {
		return evidence{surest: witnessBar}
	}
	slices.Sort(peaks)
	// A finer scan of one picture has more pixels, but not as many more things in it.
	witnesses := float64(len(peaks)) / math.Sqrt(max(float64(len(all))/witnessArea, 1))
	return evidence{ramp(witnesses, fewWitnesses, manyWitnesses), peaks[len(peaks)-1-int(surestShare*float64(len(peaks)))].log()}
}

// edge returns what every pixel of a mark must pass.
func (e evidence) edge() float64 {
	return edgeBar - e.trust*min(max(edgeFall*(plainOdds-e.surest), 0), mostEdgeFall)
}

// bar returns what the surest pixel of a mark of some area must pass.
func (e evidence) bar(area int) float64 {
	size := ramp(math.Log(float64(area)), math.Log(speckArea), math.Log(lineArea))
	return mix(mix(loneSpeckBar, loneLineBar, size), mix(e.edge(), min(lineShare*e.surest, loneLineBar), size), e.trust)
}

// marks returns the marks that are sure enough, with their rims.
func marks(all []odds, width int, boldness float64) []bool {
	e := weigh(all, width)
	edge, fall := e.edge()-edgeSwing*boldness, max(rimFall*(plainOdds-e.surest), leastFall)
	mask := above(all, edge)
	keepMarks(mask, width, func(pixels []int) bool { return peak(all, pixels).log() > e.bar(len(pixels))-markSwing*boldness })
	extend(mask, all, width, func(steps int) float64 { return edge - fall + rimSlope*float64(steps-1) })
	if e.surest < softOdds {
		return Widen(mask, width, 1)
	}
	return mask
}

// extend adds to a mask the pixels that can be reached from it over pixels that pass the bar for their number of steps.
func extend(mask []bool, all []odds, width int, bar func(steps int) float64) {
	var front, next []int
	for i, marked := range mask {
		if marked {
			front = append(front, i)
		}
	}
	for steps := 1; len(front) > 0; steps++ {
		least := toOdds(bar(steps))
		for _, from := range front {
			eachNeighbour(from, width, len(mask), func(i int) {
				if !mask[i] && all[i] > least {
					mask[i], next = true, append(next, i)
				}
			})
		}
		front, next = next, front[:0]
	}
}

func peak(all []odds, pixels []int) odds {
	top := unseen
	for _, i := range pixels {
		top = max(top, all[i])
	}
	return top
}

// ramp is 0 up to low, and 1 from high on.
func ramp(v, low, high float64) float64 { return min(max((v-low)/(high-low), 0), 1) }

func mix(from, to, share float64) float64 { return from + share*(to-from) }
