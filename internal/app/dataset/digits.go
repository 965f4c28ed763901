package dataset

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"chilasso/imgio"
)

// The fewest examples of each digit that leave something to learn from, to validate on and to test on.
const leastTraining, leastTest = 10, 2

// Digits are square images of the ten digits, with values in 0..1, light on dark.
type Digits struct {
	Side        int
	Train, Test [10][][]float32
	Notes       []string // choices made in reading them
}

// ReadDigits reads a folder with a training and a test set, each a text file or a
// folder of folders 0 to 9. Given one set alone, it takes the last fifth for testing.
func ReadDigits(ctx context.Context, path string, limits imgio.Limits) (*Digits, error) {
	paths, err := findDigitSets(path)
	if err != nil {
		return nil, err
	}
	var sets []*labelled
	for _, p := range paths {
		set, err := readDigitSet(ctx, p, limits)
		if err != nil {
			return nil, err
		}
		if sets = append(sets, set); set.side != sets[0].side {
			return nil, fmt.Errorf("%s has digits of side %d, but %s of side %d", p, set.side, paths[0], sets[0].side)
		}
	}
	d, err := arrangeDigits(sets)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return d, nil
}

// findDigitSets returns the training and the test set in a folder, or the one set that path is or holds.
func findDigitSets(path string) ([]string, error) {
	if !isFolder(path) || isFolder(filepath.Join(path, "0")) {
		return []string{path}, nil
	}
	names, err := visibleNames(path)
	if err != nil {
		return nil, err
	}
	var train, test []string
	for _, name := range names {
		plain := strings.TrimSuffix(strings.TrimSuffix(name, ".gz"), ".bz2")
		switch lower := strings.ToLower(plain); {
		case plain != name && slices.Contains(names, plain): // unpacked beside it
		case strings.Contains(lower, "train") || lower == "usps":
			train = append(train, name)
		case strings.Contains(lower, "test") || lower == "usps.t":
			test = append(test, name)
		}
	}
	switch {
	case len(train) == 1 && len(test) == 1:
		return []string{filepath.Join(path, train[0]), filepath.Join(path, test[0])}, nil
	case len(names) == 1:
		return findDigitSets(filepath.Join(path, names[0]))
	}
	return nil, fmt.Errorf("%s should hold one training and one test set, such as zip.train and zip.test, usps.bz2 and "+
		"usps.t.bz2, or train.csv and test.csv, but has %d and %d", path, len(train), len(test))
}

func readDigitSet(ctx context.Context, path string, limits imgio.Limits) (*labelled, error) {
	if isFolder(path) {
		return readDigitFolders(ctx, path, limits)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close() //nolint:errcheck // only read
	set, err := parseDigits(file)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return set, nil
}

func readDigitFolders(ctx context.Context, path string, limits imgio.Limits) (*labelled, error) {
	set := &labelled{}
	for digit := range 10 {
		files, err := ImageFiles(filepath.Join(path, strconv.Itoa(digit)))
		if err != nil {
			return nil, fmt.Errorf("%w; digits need folders named 0 to 9", err)
		}
		for _, file := range files {
			m, _, err := ReadImage(ctx, file, limits)
			if err != nil {
				return nil, err
			}
			if set.side == 0 {
				set.side = m.Width
			}
			if m.Width != set.side || m.Height != set.side || m.Width < leastSide || m.Width > greatestSide {
				return nil, fmt.Errorf("%s is %dx%d, but digits must be squares of one size, from %d to %d pixels wide",
					file, m.Width, m.Height, leastSide, greatestSide)
			}
			set.labels, set.pixels = append(set.labels, digit), append(set.pixels, Gray(m).Pix)
		}
	}
	return set, nil
}

// arrangeDigits sorts one or two sets by digit.
func arrangeDigits(sets []*labelled) (*Digits, error) {
	d := &Digits{Side: sets[0].side, Notes: alignBases(sets)}
	first := 0
	if slices.Contains(sets[0].labels, 10) {
		first = 1
		d.Notes = append(d.Notes, "The labels 1 to 10 are taken for the digits 0 to 9, as in the LIBSVM copy of USPS.")
	}
	for i, set := range sets {
		d.Notes = append(d.Notes, set.notes...)
		if err := d.rescale(set); err != nil {
			return nil, err
		}
		byDigit := []*[10][][]float32{&d.Train, &d.Test}[i]
		for j, label := range set.labels {
			if label < first || label > first+9 {
				return nil, errors.New("there are labels 0 and 10; they must run from 0 to 9 or from 1 to 10")
			}
			byDigit[label-first] = append(byDigit[label-first], set.pixels[j])
		}
	}
	if len(sets) == 1 {
		d.Notes = append(d.Notes, "There is only one set, so the last fifth of each digit is kept for testing.")
		for digit, all := range d.Train {
			d.Train[digit], d.Test[digit] = all[:len(all)*4/5], all[len(all)*4/5:]
		}
	}
	for digit := range 10 {
		if train, test := len(d.Train[digit]), len(d.Test[digit]); train < leastTraining || test < leastTest {
			return nil, fmt.Errorf("the digit %d has %d training and %d test examples; it needs %d and %d", digit, train, test, leastTraining, leastTest)
		}
	}
	said := map[string]bool{}
	d.Notes = slices.DeleteFunc(d.Notes, func(note string) (again bool) {
		again, said[note] = said[note], true
		return again
	})
	return d, nil
}

// rescale maps a set's values to 0..1, with the background, of which there is more than ink, at 0.
func (d *Digits) rescale(set *labelled) error {
	low, high, mean := math.Inf(1), math.Inf(-1), 0.0
	for _, row := range set.pixels {
		for _, v := range row {
			low, high = min(low, float64(v)), max(high, float64(v))
			mean += float64(v) / float64(len(row)*len(set.pixels))
		}
	}
	if !(high > low) {
		return errors.New("all the pixels have one value")
	}
	if mean > (low+high)/2 {
		low, high = high, low
		d.Notes = append(d.Notes, "The digits are dark on light, and were inverted.")
	}
	inked := 0
	for _, row := range set.pixels {
		for i, v := range row {
			row[i] = float32(math.Abs((float64(v) - low) / (high - low)))
		}
		if slices.Max(row) > 0.5 {
			inked++
		}
	}
	if 2*inked < len(set.pixels) {
		return fmt.Errorf("the value %.6g lies far outside the range of most digits; mend or remove its line", high)
	}
	return nil
}
