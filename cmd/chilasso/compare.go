package main

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/spf13/cobra"

	"chilasso/imgio"
	"chilasso/internal/plane/metrics"
)

type compareOptions struct {
	peak         amount
	ignoreOffset bool
}

func (a *app) compareCommand() *cobra.Command {
	var o compareOptions
	cmd := &cobra.Command{
		Use:   "compare ESTIMATE TRUTH",
		Short: "Score an image against the truth, by PSNR and SSIM",
		Long: `Compare prints the peak signal-to-noise ratio and the structural similarity of
two images of one size. Samples that are NaN in either are left out.`,
		Example: `  chilasso compare fixed.png original.png
  chilasso compare layers/mixture.wood.png wood.png --ignore-offset`,
		Args: needArgs(2, 2, "two images, the estimate and the truth"),
		RunE: func(cmd *cobra.Command, inputs []string) error { return a.compare(cmd.Context(), inputs, &o) },
	}
	cmd.Flags().Var(&o.peak, "peak", "the `RANGE` from black to white (default: 1, or the truth's own range for floats in other units)")
	cmd.Flags().BoolVar(&o.ignoreOffset, "ignore-offset", false, "first remove the difference in mean brightness, which no mixture determines")
	return cmd
}

func (a *app) compare(ctx context.Context, inputs []string, o *compareOptions) error {
	if o.peak.or(1) == 0 {
		return usagef("--peak must be above 0")
	}
	images, err := a.readSameSize(ctx, inputs)
	if err != nil {
		return err
	}
	channels := max(images[0].Channels, images[1].Channels)
	estimate, truth := samplesOf(images[0], channels), samplesOf(images[1], channels)
	if math.IsNaN(metrics.MSE(estimate, truth)) {
		return fmt.Errorf("%s and %s have no pixel that is known in both", inputs[0], inputs[1])
	}
	peak := 1.0
	if images[1].IsFloat() {
		peak = metrics.Peak(truth)
	}
	peak = o.peak.or(peak)
	if o.ignoreOffset {
		metrics.RemoveOffset(estimate, truth)
	}

	psnr, ssim := metrics.PSNR(estimate, truth, peak), metrics.SSIM(estimate, truth, images[0].Width, images[0].Height, peak)
	text := fmt.Sprintf("PSNR %.2f dB, SSIM %.4f", psnr, ssim)
	if math.IsInf(psnr, 1) {
		text = "identical"
	} else if math.IsNaN(ssim) {
		text = fmt.Sprintf("PSNR %.2f dB, no SSIM: every window has missing pixels", psnr)
	}
	if peak != 1 {
		text += fmt.Sprintf(" (peak %.4g)", peak)
	}
	return a.emit(struct {
		Estimate string   `json:"estimate"`
		Truth    string   `json:"truth"`
		PSNR     *float64 `json:"psnr"`
		SSIM     *float64 `json:"ssim"`
		MSE      float64  `json:"mse"`
		Peak     float64  `json:"peak"`
	}{inputs[0], inputs[1], finite(psnr), finite(ssim), metrics.MSE(estimate, truth), peak}, text)
}

func (a *app) readSameSize(ctx context.Context, paths []string) (images []*imgio.Image, err error) {
	for _, path := range paths {
		m, err := a.readImage(ctx, path)
		if err != nil {
			return nil, err
		}
		images = append(images, m)
		if err := sameSize(paths[0], images[0], path, m); err != nil {
			return nil, err
		}
	}
	return images, nil
}

func sameSize(firstName string, first *imgio.Image, name string, m *imgio.Image) error {
	if m.Width != first.Width || m.Height != first.Height {
		return fmt.Errorf("%s is %dx%d but %s is %dx%d; crop them to one size", firstName, first.Width, first.Height, name, m.Width, m.Height)
	}
	return nil
}

// samplesOf repeats a gray image's plane to match a colour one.
func samplesOf(m *imgio.Image, channels int) []float32 {
	if m.Channels == channels {
		return m.Pix
	}
	return slices.Repeat(m.Pix, channels)
}

// finite turns what JSON cannot hold into null.
func finite(v float64) *float64 {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return nil
	}
	return &v
}
