package main

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"chilasso/imgio"
	"chilasso/internal/app/demo"
)

const (
	demoModel = "textures.npz"
	demoSheet = "sheet.png"
)

func (a *app) demoCommand() *cobra.Command {
	var folder string
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Clean, separate and inpaint generated images, and draw the results on one sheet",
		Long: `Demo lifts canvas off a generated scan with no sample, learns some textures,
separates a mixture of two of them that has missing pixels, and repairs a
scratched picture. It leaves its images and its model in a folder, to try the
other commands on.`,
		Args: needArgs(0, 0, "no arguments"),
		RunE: func(cmd *cobra.Command, _ []string) error { return a.demo(cmd.Context(), folder) },
	}
	cmd.Flags().StringVarP(&folder, "output", "o", "chilasso-demo", "write to the folder `DIR`")
	return cmd
}

func (a *app) demo(ctx context.Context, folder string) error {
	in := func(name string) string { return filepath.Join(folder, name) }
	paths := []string{in(demoSheet), in(demoModel)}
	for _, name := range demo.ImageNames() {
		paths = append(paths, in(name+".png"))
	}
	if err := a.newGuard().check(paths...); err != nil {
		return err
	}

	bar := a.startProgress("demo")
	defer bar.stop()
	result, err := demo.Run(ctx, demo.Settings{Seed: a.seed, Threads: a.threads, Progress: bar.set})
	if err != nil {
		return err
	}
	outputs := []output{a.imageOutput(ctx, in(demoSheet), imgio.FromImage(result.Sheet)), {in(demoModel), result.Model.Write}}
	for _, name := range demo.ImageNames() {
		if m := result.Images[name]; m != nil {
			outputs = append(outputs, a.imageOutput(ctx, in(name+".png"), m))
		}
	}
	if err := a.writeFiles(ctx, outputs...); err != nil {
		return err
	}

	type score struct {
		Name string  `json:"name"`
		PSNR float64 `json:"psnr"`
	}
	var scores []score
	var found, lifted []string
	for _, o := range result.Overlays {
		lifted = append(lifted, o.Describe(0))
	}
	for _, s := range result.Layers {
		scores, found = append(scores, score{s.Name, rounded(s.PSNR)}), append(found, fmt.Sprintf("%s (%.1f dB)", s.Name, s.PSNR))
	}
	return a.emit(struct {
		Sheet      string  `json:"sheet"`
		Model      string  `json:"model"`
		Sources    []score `json:"sources"`
		RepairPSNR float64 `json:"inpaint_psnr"`
		CleanPSNR  float64 `json:"clean_psnr"`
	}{in(demoSheet), in(demoModel), scores, rounded(result.RepairPSNR), rounded(result.CleanPSNR)}, strings.Join([]string{
		fmt.Sprintf("Cleaned a scan of %s, with no sample (%.1f dB).", cmp.Or(list(lifted, "and"), "nothing"), result.CleanPSNR),
		fmt.Sprintf("Learned %s.", list(result.Model.Names(), "and")),
		fmt.Sprintf("Found and separated %s in a mixture with missing pixels.", list(found, "and")),
		fmt.Sprintf("Repaired a scratched picture, with no model (%.1f dB).", result.RepairPSNR),
		"",
		"Look at " + in(demoSheet) + ", then try:",
		"  " + quoted([]string{"chilasso", "separate", in("scan.png"), "-o", folder}),
		"  " + quoted([]string{"chilasso", "open", in("scan.png")}),
		"  " + quoted([]string{"chilasso", "identify", in("mixture.png"), "--mask", in("holes.png"), "-m", in(demoModel)}),
	}, "\n"))
}
