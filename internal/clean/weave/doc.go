// Package weave lifts a weave or grain, given samples of it. Three estimates follow each other:
//
//   - patches: C-HiLasso on the texture's sub-dictionary beside the picture's, then the posterior mean under their
//     Gaussian mixture priors, at each scale of the texture (patches.go);
//   - a stationary Gaussian field with the samples' spectrum, for fibres and blotches larger than a patch (field.go);
//   - a residual network, which corrects what both get wrong (package refine).
package weave
