package exemplar

import (
	"image"
	"math"

	"chilasso/imgio"
	"chilasso/internal/plane"
	"chilasso/internal/repair/holes"
	"chilasso/internal/sys/kernel"
	"chilasso/patches"
)

const (
	// The bands of detail lie between blurs that start at finestBlur pixels and grow by bandRatio, up to
	// broadestBlur. All that is broader stays the smooth fill's. More looks richer, and is further from the truth.
	finestBlur, bandRatio, broadestBlur = 1.0, 2.5, 7
	// A band of the smooth fill is kept whole where it has the share sure of the donor's
	// amplitude. Fainter ones give way, since they would show as a double exposure.
	sure = 0.4
	// judged is how much further than its blur, in pixels, the power of a band is averaged. Less follows edges closer, and evens out the texture.
	judged = 2
	// Detail broader than ownBlur pixels comes from all donors. Less is closer to the truth, and looks flatter.
	ownBlur = 2.5
	// grainBlur parts the grain, which runs right up to a rim, from what must fade there to leave no seam.
	grainBlur = 0.7
	// seamBlur is how far from a rim that fading reaches in the fine bands. Further would leave blotches in a coarse texture.
	seamBlur = 2.5
	// ample is the share of the donor's power from which a band takes nothing more. The rest would hardly show, and be wrong.
	ample = 0.8
)

// breadth is the factor on a block's broadestBlur and ownBlur. It grows past the first blocks
// from a rim, where the smooth fill knows little and donors agree only by chance.
func (b block) breadth() float64 {
	return min(1+max(0, float64(b.deepest)-leastSide)/8, 2.5*float64(b.scale()))
}

// change returns what to add to a block's area to give it the detail of its donors.
func (s *site) change(b block, donors []donor) *imgio.Image {
	open := patches.NewPlane(b.area.Dx(), b.area.Dy())
	for i := range open.Pix {
		if s.open(b, b.area.Min.X+i%open.Width, b.area.Min.Y+i/open.Width) {
			open.Pix[i] = 1
		}
	}
	own, donor := s.copyOf(b.area), s.blended(b, donors)
	_, unit := holes.Standardize(donor)
	plane.Standardize(patches.Plane{Pix: own.Pix}, float64(own.Pix[0]), unit)

	fine, broad := holes.Channels(own.Like()), holes.Channels(own.Like())
	ownRest, donorRest := holes.Channels(own), holes.Channels(donor)
	for blur := finestBlur; blur <= broadestBlur*b.breadth(); blur *= bandRatio {
		change := fine
		if blur > seamBlur {
			change = broad
		}
		mix(change, plane.Peel(ownRest, blur), plane.Peel(donorRest, blur), open, judged+blur)
	}
	result, inside := own.Like(), plane.Blur(open, seamBlur)
	for c := range fine {
		// Membranes take the change to zero at the settled pixels. That of the fine bands must not reach far.
		near, far := membrane(plane.Blur(fine[c], grainBlur), open), membrane(plane.Clone(broad[c]), open)
		for i, v := range inside.Pix {
			result.Plane(c)[i] = float32(unit) * (fine[c].Pix[i] - near.Pix[i]*min(2.5*(1-v), 1) + broad[c].Pix[i] - far.Pix[i])
		}
	}
	return result
}

// membrane spans the open pixels of p from the others, and returns p.
func membrane(p, open patches.Plane) patches.Plane {
	for i, isOpen := range open.Pix {
		if isOpen > 0 {
			p.Pix[i] = plane.NaN
		}
	}
	plane.Span(p)
	return p
}

// blended returns the best donor, with its broader detail drawn towards the mean of all. That fades
// where they disagree, and stays where they show the same edge.
func (s *site) blended(b block, donors []donor) *imgio.Image {
	best := s.copyOf(b.area.Add(donors[0].by))
	pull := imgio.New(best.Width, best.Height, best.Channels)
	for _, d := range donors[1:] {
		if r := b.area.Add(d.by); r.In(s.found.Bounds()) {
			kernel.Axpy(pull.Pix, d.weight, s.copyOf(r).Pix)
			kernel.Axpy(pull.Pix, -d.weight, best.Pix)
		}
	}
	for c, p := range holes.Channels(pull) {
		kernel.Axpy(best.Plane(c), 1, plane.Blur(p, ownBlur*b.breadth()).Pix)
	}
	return best
}

// copyOf returns a part of the image, with a membrane over any holes that stay.
func (s *site) copyOf(r image.Rectangle) *imgio.Image {
	part := imgio.New(r.Dx(), r.Dy(), s.m.Channels)
	for c, p := range holes.Channels(part) {
		for y := range p.Height {
			copy(plane.Row(p, y), s.m.Plane(c)[(r.Min.Y+y)*s.m.Width+r.Min.X:])
		}
		plane.Span(p)
	}
	return part
}

// mix adds to change what brings one band of the open pixels up to the donor's power, judged over sigma pixels.
// Where the band is strong already, as on an edge that the smooth fill has carried across, that is nothing.
func mix(change, own, donor []patches.Plane, open patches.Plane, sigma float64) {
	local := func(a, b []patches.Plane) []float32 {
		return plane.Blur(plane.Inner([]patches.Plane{plane.Inner(a, b)}, []patches.Plane{open}), sigma).Pix
	}
	ownPower, cross := local(own, own), local(own, donor)
	for i, power := range local(donor, donor) {
		// Solve |keep own + take donor|^2 = |donor|^2.
		ratio, shared := ownPower[i]/(power+tiny), max(cross[i], 0)/(power+tiny)
		if !(ratio < ample && power > tiny) {
			continue
		}
		keep := min(sqrt(ratio)/sure, 1)
		take := sqrt(1+keep*keep*(shared*shared-ratio)) - keep*shared
		take *= min((ample-ratio)/(ample/2), 1)
		for c := range change {
			change[c].Pix[i] += (keep-1)*own[c].Pix[i] + take*donor[c].Pix[i]
		}
	}
}

// tiny keeps ratios of powers finite.
const tiny = 1e-12

func sqrt(v float32) float32 { return float32(math.Sqrt(float64(v))) }
