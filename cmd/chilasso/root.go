package main

import (
	"fmt"
	"io"
	"runtime"
	"runtime/debug"

	"github.com/spf13/cobra"

	"chilasso/imgio"
	"chilasso/internal/sys/kernel"
)

// version is set by the linker in release builds.
var version string

// maxThreads keeps a slip of the finger from allocating work space for millions of threads.
const maxThreads = 1024

// app holds what all commands share: the global flags and the terminal.
type app struct {
	console
	force     bool
	strip     bool // a flag of the commands that write images from images
	threads   int
	seed      uint64
	maxPixels int64

	inputs inputSet
	args   []string // the command line, for reports
	parsed bool     // cobra accepted the command line
}

func newApp(stdout, stderr io.Writer) *app {
	return &app{console: console{stdout: stdout, stderr: stderr}}
}

func (a *app) rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "chilasso",
		Short: "Pull an image apart into its textures, and fill in missing pixels",
		Long: `Chilasso takes screens, weave, stripes and grain off scans, and fills in dust,
scratches and holes. Given samples, it pulls any textures apart.`,
		Example: `  chilasso separate scan.tif
  chilasso inpaint photo.png --find-damage
  chilasso open scan.tif
  chilasso demo
  chilasso learn canvas.png wood.png -o textures.npz
  chilasso separate mixture.png -m textures.npz -o layers`,
		Version:           buildVersion(),
		SilenceErrors:     true,
		SilenceUsage:      true,
		PersistentPreRunE: a.checkCommandLine,
	}
	useSections(root)
	root.SetOut(a.stdout)
	root.SetErr(a.stderr)
	root.SetVersionTemplate(fmt.Sprintf("chilasso {{.Version}} %s/%s, kernel %s\n", runtime.GOOS, runtime.GOARCH, kernel.Level()))

	flags := root.PersistentFlags()
	flags.BoolVar(&a.json, "json", false, "print one JSON object a line on standard output, and nothing else")
	flags.BoolVarP(&a.quiet, "quiet", "q", false, "print no progress and no warnings")
	flags.BoolVarP(&a.force, "force", "f", false, "replace outputs that exist")
	flags.IntVar(&a.threads, "threads", 0, "use `N` threads (default: one for each processor)")
	flags.Uint64Var(&a.seed, "seed", 0, "seed `N` of all random choices")
	flags.Int64Var(&a.maxPixels, "max-pixels", imgio.DefaultMaxPixels, "refuse images of more than `N` pixels, and arrays of more than N entries")

	cobra.EnableCommandSorting = false // help lists the commands in this order
	root.AddCommand(
		a.separateCommand(),
		a.inpaintCommand(),
		a.openCommand(),
		a.demoCommand(),
		a.learnCommand(),
		a.identifyCommand(),
		a.inspectCommand(),
		a.mixCommand(),
		a.compareCommand(),
		a.codeCommand(),
		a.experimentCommand(),
	)
	return root
}

// checkCommandLine finishes cobra's checks, which it would otherwise run after
// this hook, so that every later error is known to come from the command itself.
func (a *app) checkCommandLine(cmd *cobra.Command, _ []string) error {
	if err := checkGiven(cmd); err != nil {
		return err
	}
	if err := cmd.ValidateFlagGroups(); err != nil {
		return err
	}
	if a.threads < 0 || a.threads > maxThreads {
		return usagef("--threads must be from 1 to %d, or 0 for one on each processor, not %d", maxThreads, a.threads)
	}
	if a.maxPixels < 1 {
		return usagef("--max-pixels must be positive, not %d", a.maxPixels)
	}
	a.parsed = true
	a.warnAll(kernel.Warnings())
	return nil
}

func buildVersion() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}
