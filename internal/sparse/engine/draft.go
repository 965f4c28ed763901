package engine

import "context"

// draftPatches is how many patches a draft adapts to. Most of what more would teach is learned by then.
const draftPatches = 4000

// Draft is a cheap Estimate: a few passes at one stride, in twelfths of a side, with the
// errorShare halved each time. If asked to, it adapts the host between them.
func (e *Engine) Draft(ctx context.Context, stride, passes int, adapts bool) error {
	e.schedule.stride, e.schedule.passes, e.schedule.adaptPatches = max(stride, firstStride), nil, draftPatches
	for i := range passes {
		e.schedule.passes = append(e.schedule.passes, pass{stride: stride, errorShare: firstError / float32(int(1)<<i), adapt: adapts && i > 0})
	}
	return e.Estimate(ctx)
}
