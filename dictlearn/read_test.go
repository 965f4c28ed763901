package dictlearn

import (
	"archive/zip"
	"bytes"
	"errors"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"chilasso/internal/format/npy"
)

func read(file []byte) (*Model, error) { return ReadModel(bytes.NewReader(file), int64(len(file))) }

// released are model files as each format version wrote them. They are never remade.
var released = map[string]struct {
	kind  Kind
	names []string
}{
	"testdata/v1-images.npz": {Images, []string{"weave", "wood"}},
	"testdata/v1-speech.npz": {Speech, []string{"voice"}},
}

func TestReleasedFilesOpenWhole(t *testing.T) {
	for path, want := range released {
		m, err := ReadFile(path)
		if err != nil || m.Kind != want.kind || !slices.Equal(m.Names(), want.names) {
			t.Fatalf("%s: got %+v, %v", path, m, err)
		}
		if !reflect.DeepEqual(entries(written(m.Sources...)), entries(must(os.ReadFile(path)))) {
			t.Errorf("%s: writing it again changes or loses something", path)
		}
	}
}

func TestRoundTripKeepsEverything(t *testing.T) {
	source := small("wéave =*/..", Settings{})
	if back := must(read(written(source))).Sources[0]; !reflect.DeepEqual(back, source) {
		t.Fatalf("got %+v, want %+v", back, source)
	}
}

func TestPictureIsSmallAndGeneric(t *testing.T) {
	if p := Picture(); len(pictureFile) > 3_000_000 || !p.patches().Generic || p.patches().Side != DefaultPatch {
		t.Fatalf("%d bytes, %+v", len(pictureFile), p.patches().Traits)
	}
}

func entries(file []byte) map[string][]byte {
	all := map[string][]byte{}
	for _, f := range must(zip.NewReader(bytes.NewReader(file), int64(len(file)))).File {
		all[f.Name] = must(io.ReadAll(must(f.Open())))
	}
	return all
}

// replaced returns a model file with one entry changed, or left out if content is nil.
func replaced(file []byte, name string, content []byte) []byte {
	var out bytes.Buffer
	archive, all := zip.NewWriter(&out), entries(file)
	all[name] = content
	for name, content := range all {
		if content != nil {
			must(must(archive.CreateHeader(&zip.FileHeader{Name: name})).Write(content))
		}
	}
	must(0, archive.Close())
	return out.Bytes()
}

func array[T npy.Element](data []T, shape ...int) []byte {
	var out bytes.Buffer
	must(0, npy.Write(&out, shape, data))
	return out.Bytes()
}

func TestBadFilesGetTheirOwnErrors(t *testing.T) {
	good := must(os.ReadFile("testdata/v1-images.npz"))
	flipped := slices.Clone(good)
	flipped[bytes.Index(good, entries(good)["source1_atoms.npy"])+200] ^= 1
	var bomb bytes.Buffer
	archive := zip.NewWriter(&bomb)
	must(archive.CreateRaw(&zip.FileHeader{Name: "version.npy", Method: zip.Deflate, UncompressedSize64: 1 << 40}))
	must(0, archive.Close())

	for name, c := range map[string]struct {
		file []byte
		want error
		says string
	}{
		"empty":       {nil, ErrDamaged, "learn it anew"},
		"cut short":   {good[:len(good)/2], ErrDamaged, "learn it anew"},
		"one bit":     {flipped, ErrDamaged, "checksum"},
		"no array":    {replaced(good, "source1_block_means.npy", nil), ErrDamaged, `source "wood": it has no array`},
		"other shape": {replaced(good, "source0_block_scales.npy", array([]float32{1}, 1, 1)), ErrDamaged, "do not fit together"},
		"zero weight": {replaced(good, "source0_weights.npy", array(make([]float32, 8), 8)), ErrDamaged, "out of range"},
		"newer":       {replaced(good, "version.npy", array([]int32{formatVersion + 1}, 1)), ErrNewer, "update chilasso"},
		"huge":        {bomb.Bytes(), ErrTooLarge, "1024 MB"},
	} {
		if _, err := read(c.file); !errors.Is(err, c.want) || !strings.Contains(err.Error(), c.says) {
			t.Errorf("%s: got %v, want %v and %q", name, err, c.want, c.says)
		}
	}
}

func TestOpenReadsBlocksOnlyWhenTheyAreUsed(t *testing.T) {
	good, path := must(os.ReadFile("testdata/v1-images.npz")), filepath.Join(t.TempDir(), "flipped.npz")
	if !reflect.DeepEqual(entries(written(must(Open("testdata/v1-images.npz")).Sources...)), entries(good)) {
		t.Error("writing an opened model changes or loses something")
	}
	flipped := slices.Clone(good)
	flipped[bytes.Index(good, entries(good)["source1_block_factors.npy"])+200] ^= 1
	must(0, os.WriteFile(path, flipped, 0o600))
	m := must(Open(path))
	if sound := must(m.Sources[0].patches().Unpack(t.Context(), 1)); len(sound.Mixture.Blocks) != m.Sources[0].Blocks() {
		t.Errorf("%d blocks were promised, and %d read", m.Sources[0].Blocks(), len(sound.Mixture.Blocks))
	}
	_, unpacking := m.Sources[1].patches().Unpack(t.Context(), 1)
	_, reading := ReadFile(path)
	for _, err := range []error{unpacking, m.Write(io.Discard), reading} {
		if !errors.Is(err, ErrDamaged) || !strings.Contains(err.Error(), "flipped.npz") || !strings.Contains(err.Error(), `"wood"`) {
			t.Errorf("got %v", err)
		}
	}
}

// FuzzReadModel changes one entry at a time, since checksums would stop changes to the file itself.
func FuzzReadModel(f *testing.F) {
	good := must(os.ReadFile("testdata/v1-images.npz"))
	for name, content := range entries(good) {
		if len(content) < 2000 {
			f.Add(name, content)
		}
	}
	f.Fuzz(func(t *testing.T, name string, content []byte) {
		if _, known := entries(good)[name]; !known {
			t.Skip()
		}
		m, err := read(replaced(good, name, content))
		if err != nil {
			return
		}
		for _, s := range m.Sources {
			if s.patches() != nil {
				must(s.patches().Unpack(t.Context(), 1))
			}
		}
		if _, err := read(written(m.Sources...)); err != nil {
			t.Fatalf("a model that was accepted cannot be read back: %v", err)
		}
	})
}
