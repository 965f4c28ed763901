package dataset

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"chilasso/imgio"
)

var reference = GenerateDigits(10, 2, 1)

// lines writes each digit of a set with a function of its row number, its label and its pixels in -1..1.
func lines(set [10][][]float32, format func(row, digit int, pixels []string) string) string {
	var text strings.Builder
	row := 0
	for digit, images := range set {
		for _, image := range images {
			var pixels []string
			for _, v := range image {
				pixels = append(pixels, fmt.Sprintf("%.3f", 2*v-1))
			}
			text.WriteString(format(row, digit, pixels) + "\n")
			row++
		}
	}
	return text.String()
}

func separated(separator string) func(int, int, []string) string {
	return func(_, digit int, pixels []string) string {
		return fmt.Sprint(digit, separator, strings.Join(pixels, separator))
	}
}

func libsvm(_, digit int, pixels []string) string { return sparse(digit+1, 1, pixels) }

func sparse(label, first int, pixels []string) string {
	line := fmt.Sprint(label)
	for i, p := range pixels {
		line += fmt.Sprintf(" %d:%s", first+i, p)
	}
	return line
}

func gzipped(text string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = w.Write([]byte(text))
	_ = w.Close()
	return packed.String()
}

func folderWith(t *testing.T, files map[string]string) string {
	t.Helper()
	dir := t.TempDir()
	for name, content := range files {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func expectReference(t *testing.T, path string) {
	t.Helper()
	got, err := ReadDigits(t.Context(), path, imgio.Limits{})
	if err != nil {
		t.Fatal(err)
	}
	near := func(a, b []float32) bool {
		return slices.EqualFunc(a, b, func(x, y float32) bool { return math.Abs(float64(x-y)) < 1e-3 })
	}
	for digit := range 10 {
		if !slices.EqualFunc(got.Train[digit], reference.Train[digit], near) || !slices.EqualFunc(got.Test[digit], reference.Test[digit], near) {
			t.Fatalf("the digit %d differs from what was written", digit)
		}
	}
}

func TestEveryTextFormGivesTheSameDigits(t *testing.T) {
	var numbers []string
	for i := range 256 {
		numbers = append(numbers, fmt.Sprint(i))
	}
	header := "label," + strings.Join(numbers, ",") + "\n"
	same := func(s string) string { return s }
	utf16 := func(s string) string {
		s, _ = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(s)
		return s
	}
	for name, form := range map[string]struct {
		line func(int, int, []string) string
		file func(string) string
	}{
		"spaces":        {separated(" "), same},
		"gzip":          {separated(" "), gzipped},
		"old Mac":       {separated(" "), strings.NewReplacer("\n", " \r").Replace},
		"libsvm":        {libsvm, same},
		"Excel":         {separated(","), func(s string) string { return "\ufeff" + strings.ReplaceAll(header+s+",,,\n", "\n", "\r\n") }},
		"UTF-16":        {separated("\t"), utf16},
		"decimal comma": {separated(";"), strings.NewReplacer(".", ",").Replace},
		"libsvm from 0": {func(_, d int, p []string) string { return sparse(d, 0, p) + " # scanned" }, same},
		"file names": {func(row, d int, p []string) string {
			return fmt.Sprintf(`"scan %d, left.png",%s`, row, separated(",")(row, d, p))
		}, same},
		"R with a text": {func(row, d int, p []string) string {
			return fmt.Sprintf(`"%d" %d "a digit" %s`, row+1, d, strings.Join(p, " "))
		}, same},
		"rare remarks": {func(row, d int, p []string) string {
			return separated(";")(row, d, p) + ";" + []string{"", "12:30 blurred"}[row%2]
		}, same},
		"label last": {func(_, d int, p []string) string { return fmt.Sprint(strings.Join(p, ", "), ", ", d) }, same},
		"pandas": {
			func(row, d int, p []string) string { return fmt.Sprint(row, ",", separated(",")(row, d, p)) },
			func(s string) string { return "," + header + s },
		},
	} {
		t.Run(name, func(t *testing.T) {
			expectReference(t, folderWith(t, map[string]string{
				"zip.train": form.file(lines(reference.Train, form.line)),
				"zip.test":  form.file(lines(reference.Test, form.line)),
			}))
		})
	}
}

func TestABlankCornerDoesNotHideTheBase(t *testing.T) {
	parse := func(text string) *labelled {
		d, err := parseDigits(strings.NewReader(text))
		if err != nil {
			t.Fatal(err)
		}
		return d
	}
	train, test := parse("1 0:1 9:2"), parse("1 9:2")
	if notes := alignBases([]*labelled{test}); len(notes) != 1 || test.pixels[0][8] != 2 {
		t.Errorf("alone: got %v and %q", test.pixels[0], notes)
	}
	if notes := alignBases([]*labelled{train, test}); notes != nil || train.pixels[0][9] != 2 || test.pixels[0][9] != 2 {
		t.Errorf("beside a file with index 0: got %v and %q", test.pixels[0], notes)
	}
	if d := parse("# Column indices are zero-based\n1\n2 qid:1 9:2"); d.pixels[1][9] != 2 {
		t.Errorf("by its comment: got %v", d.pixels[1])
	}
}

func TestAnUnpackedCopyIsPreferred(t *testing.T) {
	expectReference(t, folderWith(t, map[string]string{
		"usps": lines(reference.Train, libsvm), "usps.bz2": "BZh, but damaged", "usps.t": lines(reference.Test, libsvm),
	}))
}

func TestBzip2(t *testing.T) {
	packed, err := os.ReadFile("testdata/two.bz2") // "7 1:-1 64:0.5" and "10 3:0.25"
	if err != nil {
		t.Fatal(err)
	}
	d, err := parseDigits(bytes.NewReader(packed))
	if err != nil || !slices.Equal(d.labels, []int{7, 10}) || d.side != 8 || d.pixels[0][63] != 0.5 || d.pixels[1][2] != 0.25 {
		t.Fatalf("got %+v, %v", d, err)
	}
}

func TestOneFolderOfDarkDigitsIsSplitAndInverted(t *testing.T) {
	dir := t.TempDir()
	for digit := range 10 {
		for i, pixels := range slices.Concat(reference.Train[digit], reference.Test[digit], reference.Test[digit][:1]) {
			m := imgio.New(16, 16, 1)
			for j, v := range pixels {
				m.Pix[j] = 1 - v
			}
			if _, err := imgio.Write(t.Context(), filepath.Join(dir, fmt.Sprintf("%d/%02d.png", digit, i)), m); err != nil {
				t.Fatal(err)
			}
		}
	}
	d, err := ReadDigits(t.Context(), dir, imgio.Limits{})
	if err != nil {
		t.Fatal(err)
	}
	if len(d.Train[4]) != 10 || len(d.Test[4]) != 3 || len(d.Notes) != 2 {
		t.Errorf("%d training and %d test digits, notes %q", len(d.Train[4]), len(d.Test[4]), d.Notes)
	}
	for i, v := range d.Test[4][0] {
		if math.Abs(float64(v-reference.Test[4][0][i])) > 1e-4 {
			t.Fatalf("pixel %d is %v, want %v", i, v, reference.Test[4][0][i])
		}
	}
}

func TestBadDigitFilesAreExplained(t *testing.T) {
	good := lines(reference.Train, separated(" "))
	backward := "label"
	for i := range 256 {
		backward += fmt.Sprint(" p", 256-i)
	}
	for want, text := range map[string]string{
		"out of order":                   backward + "\n" + good,
		"is empty":                       "\n\n",
		"cut short":                      good[:len(good)-500],
		"download it again":              gzipped(good)[:300],
		`line 1: column 2: "n/a" is not`: strings.Replace(good, "-1.000", "n/a", 1),
		"the label 12":                   "12" + good[1:],
		"labels 0 and 10":                "10" + good[1:],
		"far outside":                    strings.Replace(good, "-1.000", "9999", 1),
		"a square of pixels":             "1 2 3\n4 5 6\n",
		"the digit 9 has 9 training":     good[:strings.LastIndex(good, "\n9 ")],
		"rising index":                   "1 2:0.5 1:0.5\n",
		"not text":                       "PK\x03\x04\x00\x00",
	} {
		dir := folderWith(t, map[string]string{"train.csv": text, "test.csv": lines(reference.Test, separated(" "))})
		if _, err := ReadDigits(t.Context(), dir, imgio.Limits{}); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), dir) {
			t.Errorf("got %v, want the path and %q", err, want)
		}
	}
}

func FuzzParseDigits(f *testing.F) {
	row := "3" + strings.Repeat(",0.5", 64) + "\n"
	for _, seed := range []string{row, "a,b\r" + row + row, "1," + row + "2," + row, "7 1:-1 64:0.5\n10 3:1", "7 0:1 # a", `"a,b",` + row, gzipped(row), "\xff\xfe1\x00"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		d, err := parseDigits(bytes.NewReader(data))
		if err != nil {
			return
		}
		for i, row := range d.pixels {
			if len(row) != d.side*d.side || !isLabel(float32(d.labels[i])) || math.IsNaN(float64(slices.Max(row))) {
				t.Fatalf("digit %d: label %d, %d pixels, side %d", i, d.labels[i], len(row), d.side)
			}
		}
		_, _ = arrangeDigits([]*labelled{d})
	})
}
