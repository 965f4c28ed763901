package browsertest

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"testing"

	"chilasso/imgio"
	"chilasso/samples"
)

var programFolder string

func TestMain(m *testing.M) {
	var err error
	if programFolder, err = os.MkdirTemp("", "chilasso-test-"); err != nil {
		panic(err)
	}
	defer func() { _ = os.RemoveAll(programFolder) }()
	m.Run()
}

var buildProgram = sync.OnceValue(func() error {
	said, err := exec.Command("go", "build", "-ldflags=-s -w", "-o", programFolder, "chilasso/cmd/chilasso").CombinedOutput()
	if err != nil {
		return fmt.Errorf("%w\n%s", err, said)
	}
	return nil
})

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// inShell prepares command lines for sh, with the program on the PATH.
func inShell(t *testing.T, folder, lines string) *exec.Cmd {
	t.Helper()
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip("sh is not on the PATH")
	}
	must(t, buildProgram())
	cmd := exec.Command("sh", "-ec", lines)
	cmd.Dir, cmd.Env = folder, append(os.Environ(), "PATH="+programFolder+string(os.PathListSeparator)+os.Getenv("PATH"))
	return cmd
}

func shell(t *testing.T, folder, lines string) {
	t.Helper()
	if said, err := inShell(t, folder, lines).CombinedOutput(); err != nil {
		t.Fatalf("%s\n%v\n%s", lines, err, said)
	}
}

// startProgram runs "chilasso open" and returns its address. At the end it must stop at Ctrl-C, and leave nothing behind.
func startProgram(t *testing.T, folder, args string) string {
	t.Helper()
	cmd, temporary := inShell(t, folder, "exec chilasso open --json --no-browser "+args), t.TempDir()
	cmd.Env, cmd.Stderr = append(cmd.Env, "TMPDIR="+temporary), t.Output()
	out, err := cmd.StdoutPipe()
	must(t, err)
	must(t, cmd.Start())
	t.Cleanup(func() {
		must(t, cmd.Process.Signal(os.Interrupt))
		if err := cmd.Wait(); cmd.ProcessState.ExitCode() != 130 {
			t.Errorf("at Ctrl-C: %v", err)
		}
		if left, _ := os.ReadDir(temporary); len(left) > 0 {
			t.Errorf("%s is left in the temporary folder", left[0].Name())
		}
	})
	line, err := bufio.NewReader(out).ReadBytes('\n')
	must(t, err)
	var first struct{ URL string }
	must(t, json.Unmarshal(line, &first))
	return first.URL
}

// The test scan has a blank margin, and a light scratch along one row.
const (
	scanWidth, scanHeight, scanMargin = 256, 192, 64
	scratchY, scratchFrom, scratchTo  = 100, 120, 200
)

// writeScan writes a 16-bit picture under a regular pattern, and returns it with and without its faults.
func writeScan(t *testing.T, path string) (scan, truth *imgio.Image) {
	t.Helper()
	truth = samples.Leaves(scanWidth, scanHeight, 1, 3)
	scan = truth.Like()
	for i, v := range truth.Pix {
		x, y := i%scanWidth, i/scanWidth
		if truth.Pix[i] = 0.2 + 0.4*v; x < scanMargin {
			truth.Pix[i] = 0.7
		}
		scan.Pix[i] = truth.Pix[i] + honeycomb(x, y)
		if (y == scratchY || y == scratchY+1) && x >= scratchFrom && x < scratchTo {
			scan.Pix[i] = 1
		}
	}
	writeImage(t, path, scan)
	return scan, truth
}

func honeycomb(x, y int) (relief float32) {
	for k := range 3 {
		sin, cos := math.Sincos(0.2 + float64(k)*math.Pi/3)
		relief += float32(0.04 * math.Cos(0.8*(float64(x)*cos+float64(y)*sin)))
	}
	return relief
}

func writeImage(t *testing.T, path string, m *imgio.Image) {
	t.Helper()
	_, err := imgio.Write(t.Context(), path, m)
	must(t, err)
}

func readImage(t *testing.T, path ...string) *imgio.Image {
	t.Helper()
	m, _, err := imgio.Read(t.Context(), filepath.Join(path...), imgio.Limits{})
	must(t, err)
	return m
}

func readFile(t *testing.T, path ...string) []byte {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(path...))
	must(t, err)
	return content
}

// checkCommand runs the shown command, and compares what it writes with files that the page saved.
func checkCommand(t *testing.T, folder, command string, downloads ...string) {
	t.Helper()
	const outputFolder = "restored"
	must(t, os.RemoveAll(filepath.Join(folder, outputFolder)))
	shell(t, folder, command)
	for _, saved := range downloads {
		if !bytes.Equal(readFile(t, saved), readFile(t, folder, outputFolder, filepath.Base(saved))) {
			t.Errorf("%s is not what this writes:\n%s", filepath.Base(saved), command)
		}
	}
}

// levels returns the root mean square and the largest difference of two planes, in steps of 1/255.
func levels(a, b []float32) (rms, most float64) {
	for i, v := range a {
		d := 255 * math.Abs(float64(v-b[i]))
		rms, most = rms+d*d/float64(len(a)), max(most, d)
	}
	return math.Sqrt(rms), most
}
