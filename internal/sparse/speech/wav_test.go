package speech

import (
	"bytes"
	"encoding/binary"
	"math"
	"slices"
	"strings"
	"testing"
)

const noLimit = 1 << 30

// wavFile builds a file around samples that are already encoded. A chunk of odd size precedes them.
type wavFile struct {
	tag, channels, rate, bits int
	extensible, bigEndian     bool
}

func (w wavFile) with(data []byte) []byte {
	order, magic := binary.AppendByteOrder(binary.LittleEndian), "RIFF"
	if w.bigEndian {
		order, magic = binary.BigEndian, "RIFX"
	}
	words := func(values ...int) (b []byte) {
		for _, v := range values {
			b = order.AppendUint16(b, uint16(v))
		}
		return b
	}
	chunk := func(id string, body []byte) []byte {
		return slices.Concat(order.AppendUint32([]byte(id), uint32(len(body))), body, make([]byte, len(body)%2))
	}
	frame := w.channels * ((w.bits + 7) / 8)
	format := slices.Concat(words(w.tag, w.channels), order.AppendUint32(nil, uint32(w.rate)), order.AppendUint32(nil, uint32(w.rate*frame)), words(frame, w.bits))
	if w.extensible {
		format = slices.Concat(words(tagExtensible), format[2:], words(22, w.bits, 0, 0, w.tag), make([]byte, 14))
	}
	return chunk(magic, slices.Concat([]byte("WAVE"), chunk("fmt ", format), chunk("LIST", []byte("odd")), chunk("data", data), chunk("id3 ", []byte("tags"))))
}

func floats(samples ...float32) []byte {
	data, _ := binary.Append(nil, binary.LittleEndian, samples)
	return data
}

func TestSampleTypes(t *testing.T) {
	doubles, _ := binary.Append(nil, binary.LittleEndian, []float64{0.25, -3})
	for name, c := range map[string]struct {
		file wavFile
		data []byte
		want []float32
	}{
		"8-bit":           {wavFile{tag: tagPCM, bits: 8}, []byte{0, 128, 192}, []float32{-1, 0, 0.5}},
		"12-bit":          {wavFile{tag: tagPCM, bits: 12}, []byte{0, 0x40}, []float32{0.5}},
		"16-bit":          {wavFile{tag: tagPCM, bits: 16}, []byte{0, 0x80, 1, 0}, []float32{-1, 1.0 / 32768}},
		"24-bit":          {wavFile{tag: tagPCM, bits: 24, extensible: true}, []byte{0xff, 0xff, 0xff, 0, 0, 0x20}, []float32{-1.0 / (1 << 23), 0.25}},
		"24-bit, RIFX":    {wavFile{tag: tagPCM, bits: 24, bigEndian: true}, []byte{0xc0, 0, 0}, []float32{-0.5}},
		"32-bit":          {wavFile{tag: tagPCM, bits: 32}, []byte{0, 0, 0, 0xc0}, []float32{-0.5}},
		"float":           {wavFile{tag: tagFloat, bits: 32, extensible: true}, floats(0.1, -2), []float32{0.1, -2}},
		"double":          {wavFile{tag: tagFloat, bits: 64}, doubles, []float32{0.25, -3}},
		"A-law":           {wavFile{tag: tagALaw, bits: 8}, []byte{0xd5, 0x2a}, []float32{8.0 / 32768, -32256.0 / 32768}},
		"mu-law":          {wavFile{tag: tagMuLaw, bits: 8}, []byte{0xff, 0x80, 0}, []float32{0, 32124.0 / 32768, -32124.0 / 32768}},
		"stereo":          {wavFile{tag: tagFloat, bits: 32, channels: 2}, floats(1, 0, 0.25, 0.75), []float32{0.5, 0.5}},
		"opposed channel": {wavFile{tag: tagFloat, bits: 32, channels: 2}, floats(1, -1, -0.5, 0.5), []float32{1, -0.5}},
		"no samples":      {wavFile{tag: tagPCM, bits: 16}, nil, nil},
	} {
		c.file.rate, c.file.channels = Rate, max(1, c.file.channels)
		got, err := ReadWAV(bytes.NewReader(c.file.with(c.data)), noLimit)
		if err != nil || !slices.Equal(got.Samples, c.want) {
			t.Errorf("%s: got %v, %v; want %v", name, got, err, c.want)
		}
	}
}

func TestAFileWrittenToAPipeIsReadToItsEnd(t *testing.T) {
	for _, size := range []uint32{0xffffffff, 0x7ffff000} {
		file := wavFile{tag: tagFloat, channels: 1, rate: Rate, bits: 32}.with(floats(1, 2, 3))
		at := bytes.Index(file, []byte("data"))
		binary.LittleEndian.PutUint32(file[at+4:], size)
		if got, err := ReadWAV(bytes.NewReader(file[:at+20]), noLimit); err != nil || !slices.Equal(got.Samples, []float32{1, 2, 3}) {
			t.Errorf("size %#x: got %v, %v", size, got, err)
		}
	}
}

// A tone in the band must come out as that tone sampled at Rate, and one above the band must not come out.
func TestResampling(t *testing.T) {
	for _, rate := range []int{6000, 11025, 16000, 44100, 48001, 192000} {
		tone, samples := min(3600, 0.4*float64(rate)), make([]float32, rate/2)
		for i := range samples {
			angle := 2 * math.Pi * float64(i) / float64(rate)
			samples[i] = float32(math.Sin(tone * angle))
			if rate > 9000 {
				samples[i] += float32(math.Sin(4400 * angle))
			}
		}
		got, err := ReadWAV(bytes.NewReader(wavFile{tag: tagFloat, channels: 1, rate: rate, bits: 32}.with(floats(samples...))), noLimit)
		if err != nil || len(got.Samples) != Rate/2 {
			t.Fatalf("rate %d: %v", rate, err)
		}
		for i := 100; i < Rate/2-100; i++ {
			if want := math.Sin(2 * math.Pi * tone * float64(i) / Rate); math.Abs(float64(got.Samples[i])-want) > 4e-3 {
				t.Fatalf("rate %d: sample %d is %v, want %v", rate, i, got.Samples[i], want)
			}
		}
	}
}

func TestBadFilesAreExplained(t *testing.T) {
	good := wavFile{tag: tagFloat, channels: 1, rate: Rate, bits: 32}
	for want, file := range map[string][]byte{
		"not a WAV":        []byte("ID3"),
		"ends too early":   good.with(make([]byte, 400))[:200],
		"not numbers":      good.with(floats(float32(math.NaN()))),
		"over the limit":   good.with(make([]byte, 4004))[:100],
		"compressed":       wavFile{tag: 2, channels: 1, rate: Rate, bits: 4}.with(nil),
		"0 channels":       wavFile{tag: tagPCM, rate: Rate, bits: 16}.with(nil),
		"samples a second": wavFile{tag: tagPCM, channels: 1, rate: 1, bits: 16}.with(nil),
		"sample size":      wavFile{tag: tagFloat, channels: 1, rate: Rate, bits: 16}.with(nil),
	} {
		if _, err := ReadWAV(bytes.NewReader(file), 1000); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func FuzzReadWAV(f *testing.F) {
	f.Add(wavFile{tag: tagPCM, channels: 2, rate: 44100, bits: 24, extensible: true}.with(make([]byte, 60)))
	f.Add(wavFile{tag: tagFloat, channels: 1, rate: 4000, bits: 32}.with(floats(1, -1, 1e20)))
	f.Add(wavFile{tag: tagMuLaw, channels: 1, rate: Rate, bits: 8, bigEndian: true}.with([]byte("some sound")))
	f.Add([]byte("RF64\xff\xff\xff\xffWAVEds64\x10\x00\x00\x00" + strings.Repeat("\x01", 16)))
	f.Fuzz(func(t *testing.T, file []byte) {
		const limit = 10000
		r, err := ReadWAV(bytes.NewReader(file), limit)
		if err != nil {
			return
		}
		if len(r.Samples) > limit+1 || slices.ContainsFunc(r.Samples, func(v float32) bool { return v-v != 0 }) {
			t.Fatalf("%d samples, or one that is not finite", len(r.Samples))
		}
	})
}
