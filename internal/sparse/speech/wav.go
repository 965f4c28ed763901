package speech

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
)

// Limits on what a header may claim. Below leastRate too little of a voice is left.
const (
	leastRate, greatestRate = 4000, 768000
	mostChannels            = 64
)

// Format tags of the WAVE specification.
const (
	tagPCM        = 1
	tagFloat      = 3
	tagALaw       = 6
	tagMuLaw      = 7
	tagExtensible = 0xfffe
)

// unknownLength stands for the data size of a file that was written to a pipe.
const unknownLength = -1

var errTruncated = errors.New("the WAV file ends too early; copy or export it again")

// IsWAV reports whether a file that begins with these bytes, 12 or more, is a WAV file.
func IsWAV(start []byte) bool {
	return len(start) >= 12 && string(start[8:12]) == "WAVE" &&
		slices.Contains([]string{"RIFF", "RIFX", "RF64", "BW64"}, string(start[:4]))
}

type wavHeader struct {
	order               binary.ByteOrder
	tag, channels, rate int
	width               int   // bytes that one sample takes
	length              int64 // bytes of samples, or unknownLength
}

// ReadWAV decodes integer, float, A-law or mu-law samples, resamples them to
// [Rate] and mixes the channels. It refuses to hold more than limit samples.
func ReadWAV(r io.Reader, limit int64) (*Recording, error) {
	r = bufio.NewReader(r)
	h, err := readHeader(r)
	if err != nil {
		return nil, err
	}
	decode, err := h.decoder()
	if err != nil {
		return nil, err
	}
	channels, err := h.readSamples(r, decode, limit)
	if err != nil {
		return nil, err
	}
	return &Recording{Samples: mixDown(channels), Bandwidth: float64(min(h.rate, Rate)) / 2}, nil
}

// ReadFile is [ReadWAV] for a file, which its errors name.
func ReadFile(path string, limit int64) (*Recording, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close() //nolint:errcheck // only read
	recording, err := ReadWAV(file, limit)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return recording, nil
}

// readHeader reads up to the first sample.
func readHeader(r io.Reader) (*wavHeader, error) {
	start := make([]byte, 12)
	if _, err := io.ReadFull(r, start); err != nil && !endedEarly(err) {
		return nil, err
	}
	if !IsWAV(start) {
		return nil, errors.New("not a WAV file; convert it to one, for example with sox or ffmpeg")
	}
	h := &wavHeader{order: binary.LittleEndian}
	if string(start[:4]) == "RIFX" {
		h.order = binary.BigEndian
	}
	wideLength := int64(unknownLength) // RF64 keeps the data's size in a chunk of its own
	for {
		var chunk [8]byte
		if _, err := io.ReadFull(r, chunk[:]); err != nil {
			return nil, readError(err)
		}
		id, size := string(chunk[:4]), int64(h.order.Uint32(chunk[4:]))
		if id == "data" {
			if h.channels == 0 {
				return nil, errors.New("the WAV file is damaged: its samples come before their format; export it again")
			}
			h.length = size
			if isPlaceholder(size, int64(h.order.Uint32(start[4:]))) {
				h.length = wideLength
			}
			return h, nil
		}
		body := make([]byte, min(size, 40)) // no field that we need lies further in
		if _, err := io.ReadFull(r, body); err != nil {
			return nil, readError(err)
		}
		if _, err := io.CopyN(io.Discard, r, size+size%2-int64(len(body))); err != nil {
			return nil, readError(err)
		}
		switch {
		case id == "fmt ":
			if err := h.parseFormat(body); err != nil {
				return nil, err
			}
		case id == "ds64" && len(body) >= 16 && int64(h.order.Uint64(body[8:])) > 0:
			wideLength = int64(h.order.Uint64(body[8:]))
		}
	}
}

// isPlaceholder recognises the data sizes that programs write when they cannot
// go back to put in the true one: about 2 GB, 4 GB, or zero in a file of no size.
func isPlaceholder(dataSize, fileSize int64) bool {
	const slack = 1 << 16
	return dataSize >= 1<<32-slack || dataSize >= 1<<31-slack && dataSize <= 1<<31 || dataSize == 0 && fileSize <= 36
}

func (h *wavHeader) parseFormat(body []byte) error {
	if len(body) < 16 {
		return errors.New("the WAV file is damaged: its format chunk is too short; export it again")
	}
	h.tag, h.channels = int(h.order.Uint16(body)), int(h.order.Uint16(body[2:]))
	if h.tag == tagExtensible && len(body) >= 26 {
		h.tag = int(h.order.Uint16(body[24:]))
	}
	if h.channels < 1 || h.channels > mostChannels {
		return fmt.Errorf("the WAV file has %d channels; 1 to %d can be read", h.channels, mostChannels)
	}
	rate := h.order.Uint32(body[4:])
	if rate < leastRate || rate > greatestRate {
		return fmt.Errorf("the WAV file has %d samples a second; %d to %d can be used", rate, leastRate, greatestRate)
	}
	h.rate = int(rate)
	// Samples such as 12- or 20-bit ones fill the top of a wider container, so its width is what counts.
	if frame := int(h.order.Uint16(body[12:])); frame%h.channels == 0 && int(h.order.Uint16(body[14:])) <= 8*frame/h.channels {
		h.width = frame / h.channels
	}
	return nil
}

// decoder returns the function from one sample's bytes to its value, with full scale 1.
func (h *wavHeader) decoder() (func([]byte) float64, error) {
	switch {
	case h.tag == tagPCM && h.width == 1:
		return func(b []byte) float64 { return (float64(b[0]) - 128) / 128 }, nil
	case h.tag == tagPCM && h.width >= 2 && h.width <= 4:
		bigEndian := h.order == binary.BigEndian
		return func(b []byte) float64 {
			var v uint32
			for i := range b {
				if bigEndian {
					i = len(b) - 1 - i
				}
				v = v>>8 | uint32(b[i])<<24
			}
			return float64(int32(v)) / (1 << 31)
		}, nil
	case h.tag == tagFloat && h.width == 4:
		return func(b []byte) float64 { return float64(math.Float32frombits(h.order.Uint32(b))) }, nil
	case h.tag == tagFloat && h.width == 8:
		return func(b []byte) float64 { return math.Float64frombits(h.order.Uint64(b)) }, nil
	case h.tag == tagALaw && h.width == 1:
		return func(b []byte) float64 { return expandALaw(b[0]) }, nil
	case h.tag == tagMuLaw && h.width == 1:
		return func(b []byte) float64 { return expandMuLaw(b[0]) }, nil
	case h.tag == tagPCM || h.tag == tagFloat:
		return nil, errors.New("the WAV file's sample size is damaged or unusual; save it as 16-bit PCM")
	}
	return nil, fmt.Errorf("the WAV file is compressed (format 0x%04x, such as ADPCM, GSM or MP3); save it as 16-bit PCM", h.tag)
}

// expandALaw and expandMuLaw undo the companding of ITU-T G.711: a sign, three bits of exponent, four of mantissa.
func expandALaw(code byte) float64 {
	code ^= 0x55
	v := int(code&15)<<4 + 8
	if exponent := code >> 4 & 7; exponent > 0 {
		v = (v + 256) << (exponent - 1)
	}
	return float64(v*(2*int(code>>7)-1)) / (1 << 15)
}

func expandMuLaw(code byte) float64 {
	const bias = 132
	code = ^code
	v := (int(code&15)<<3+bias)<<(code>>4&7) - bias
	return float64(v*(1-2*int(code>>7))) / (1 << 15)
}

// readSamples returns each channel at [Rate]. It reads in blocks, so that memory
// follows neither the file's own rate nor a length that its header merely claims.
func (h *wavHeader) readSamples(r io.Reader, decode func([]byte) float64, limit int64) ([][]float32, error) {
	const (
		blockFrames = 4096
		loudest     = 1e30 // keeps sums of samples within float32
	)
	frame := h.width * h.channels
	tooLong := func(bytes int64) error {
		if float64(bytes)/float64(h.width)*Rate/float64(h.rate) <= float64(limit) {
			return nil
		}
		return fmt.Errorf("the recording is over the limit of %.0f seconds; cut it into parts or raise --max-pixels",
			float64(limit)/Rate/float64(h.channels))
	}
	if h.length != unknownLength {
		if err := tooLong(h.length); err != nil {
			return nil, err
		}
		r = io.LimitReader(r, h.length)
	}
	resampler := newResampler(h.rate, h.channels)
	block := make([]byte, blockFrames*frame)
	for total := int64(0); ; {
		n, readErr := io.ReadFull(r, block)
		if readErr != nil && !endedEarly(readErr) {
			return nil, readErr
		}
		total += int64(n)
		if err := tooLong(total); err != nil {
			return nil, err
		}
		for i := range n / frame * h.channels {
			v := decode(block[i*h.width : (i+1)*h.width])
			if !(math.Abs(v) < loudest) {
				return nil, errors.New("the WAV file holds samples that are infinite or not numbers; export it again")
			}
			resampler.push(i%h.channels, float32(v))
		}
		resampler.drain()
		switch {
		case readErr != nil && total < h.length:
			return nil, errTruncated
		case readErr != nil:
			return resampler.finish(), nil
		}
	}
}

func endedEarly(err error) bool {
	return errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF)
}

func readError(err error) error {
	if endedEarly(err) {
		return errTruncated
	}
	return err
}
