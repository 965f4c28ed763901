package main

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"chilasso/internal/app/experiment"
)

type experimentOptions struct {
	settings experiment.Settings
	folder   string
	resume   bool
	shard    shard
}

// experimentRecord is the JSON line of a run. The files are absent while jobs of other shards are.
type experimentRecord struct {
	Experiment  string `json:"experiment"`
	Generated   bool   `json:"generated"`
	MissingJobs int    `json:"missing_jobs"`
	CSV         string `json:"csv,omitempty"`
	JSON        string `json:"json,omitempty"`
	Report      string `json:"report,omitempty"`
}

func (a *app) experimentCommand() *cobra.Command {
	var o experimentOptions
	cmd := &cobra.Command{
		Use:   "experiment " + strings.Join(experiment.Names, "|"),
		Short: "Run one of the paper's experiments",
		Long: `Run one of the paper's experiments with all five models, and write results.csv,
results.json and report.html. Without --data it runs on generated samples.

  synthetic   Table 1, and the error against lambda2/lambda1. It takes no data
  usps        Table 2, mixtures of 3, 5 and 7, and missing pixels. The data are a
              training and a test set of digits: zip.train and zip.test, LIBSVM
              text, CSV, or folders of images
  brodatz     Table 3, and exact answers against the size of the model. The data
              are a folder with an image for each texture
  inpainting  several shares of missing pixels. The data are a folder of images
  speakers    who is talking. The data are a WAV file or folder for each speaker`,
		Example: `  chilasso experiment synthetic
  chilasso experiment usps --data usps -o digits
  chilasso experiment brodatz --data brodatz --only D4,D16,D21 --shard 2/4`,
		Args:      needArgs(1, 1, "the name of an experiment ("+list(experiment.Names, "or")+")"),
		ValidArgs: experiment.Names,
		RunE:      func(cmd *cobra.Command, args []string) error { return a.experiment(cmd.Context(), args[0], o) },
	}
	flags := cmd.Flags()
	flags.StringVar(&o.settings.Data, "data", "", "read the data set from `DIR`")
	flags.StringVarP(&o.folder, "output", "o", "", "write to `DIR` (default: experiment-NAME)")
	flags.StringSliceVar(&o.settings.Only, "only", nil, "use only the textures, images or speakers of these `NAMES`")
	flags.BoolVar(&o.settings.Quick, "quick", false, "do a small part of the work, to try the data and the report")
	flags.BoolVar(&o.resume, "resume", false, "keep the jobs that an earlier run finished")
	flags.Var(&o.shard, "shard", "do only share I of N of the jobs; the run that finds them all done writes the results")
	return cmd
}

func (a *app) experiment(ctx context.Context, name string, o experimentOptions) error {
	switch {
	case !slices.Contains(experiment.Names, name):
		return usagef("there is no experiment %q; choose %s", name, list(experiment.Names, "or"))
	case name == "synthetic" && o.settings.Data != "":
		return usagef("the synthetic experiment makes its own data; leave out --data")
	case (name == "synthetic" || name == "usps") && len(o.settings.Only) > 0:
		return usagef("--only is for textures, images and speakers; leave it out of the %s experiment", name)
	}
	o.settings.Seed, o.settings.Threads, o.settings.Limits, o.settings.Version = a.seed, a.threads, a.limits(), buildVersion()
	e, err := experiment.New(ctx, name, o.settings)
	if err != nil {
		return err
	}
	a.warnAll(e.Warnings)
	folder := cmp.Or(o.folder, "experiment-"+name)
	runner := experiment.Runner{
		Folder: folder, Resume: o.resume, Replace: a.force, Save: a.writeFile,
		Takes: func(i int) bool { return o.shard.Count == 0 || i%o.shard.Count == o.shard.Index-1 },
	}
	record := experimentRecord{
		Experiment: name, Generated: e.Generated,
		CSV: filepath.Join(folder, "results.csv"), JSON: filepath.Join(folder, "results.json"), Report: filepath.Join(folder, "report.html"),
	}
	if err := a.checkExperimentOutputs(e, runner, o.settings.Data, record); err != nil {
		return err
	}
	if e.Generated {
		a.notef("no --data was given, so this runs on generated samples")
	}

	progress := a.startProgress(name)
	runner.Progress = progress.set
	results, missing, err := e.Run(ctx, runner)
	progress.stop()
	if err != nil {
		return err
	}
	if missing > 0 {
		return a.emit(experimentRecord{Experiment: name, Generated: e.Generated, MissingJobs: missing},
			"this shard is done; "+folder+" still lacks "+count(missing, "job")+" of other shards")
	}
	a.warnAll(results.Warnings)
	err = a.writeFiles(ctx, output{record.CSV, results.WriteCSV}, output{record.JSON, results.WriteJSON}, output{record.Report, results.WriteHTML})
	if err != nil {
		return err
	}
	return a.emit(record, results.Summary()+"\nThe report is "+record.Report)
}

// checkExperimentOutputs lets a resumed run replace results only beside jobs of its own experiment.
func (a *app) checkExperimentOutputs(e *experiment.Experiment, runner experiment.Runner, data string, record experimentRecord) error {
	guard, started := a.newGuard(data), e.Started(runner)
	if err := guard.checkReplacing(a.force || runner.Resume, e.JobFiles(runner)...); err != nil {
		if started && !a.force && !runner.Resume {
			return fmt.Errorf("%s holds an earlier run; add --resume to go on with it, or --force to start again", runner.Folder)
		}
		return err
	}
	// A shard with no jobs may come after the others have written the results.
	return guard.checkReplacing(a.force || started && (runner.Resume || len(e.JobFiles(runner)) == 0), record.CSV, record.JSON, record.Report)
}
