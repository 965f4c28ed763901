package tiff

import (
	"bufio"
	"bytes"
	stdlzw "compress/lzw"
	"errors"
	"image"
	"io"
	"math/bits"

	"github.com/klauspost/compress/zlib"
	"github.com/klauspost/compress/zstd"
	"golang.org/x/image/tiff/lzw"

	"chilasso/internal/format/fax"
	"chilasso/internal/format/jpeg"
	"chilasso/internal/format/raster"
)

const (
	inputBuffer = 32 << 10
	// maxWindow is the history that Zstandard needs at its highest level.
	maxWindow = 1 << 27
)

// A stream is the decompressed content of one block after another.
type stream struct {
	rows  io.Reader // nil for a block that was left out
	blank uint64    // the samples of such a block

	input     *bufio.Reader
	deflate   io.ReadCloser
	zstandard *zstd.Decoder
}

func (s *stream) open(p *page, block io.Reader, rows int) (err error) {
	if p.Int(tagFillOrder, 1) == 2 && p.compression != compressionJPEG {
		block = bitReverser{block}
	}
	if s.input == nil {
		s.input = bufio.NewReaderSize(nil, inputBuffer)
	}
	s.input.Reset(block)
	switch p.compression {
	case compressionNone:
		s.rows = s.input
	case compressionPackBits:
		s.rows = &packBits{r: s.input}
	case compressionLZW:
		s.rows = newLZW(s.input)
	case compressionDeflate, compressionOldDeflate:
		err = s.openDeflate()
	case compressionZstandard:
		err = s.openZstandard()
	default:
		s.rows, err = p.decodeWhole(s.input, rows)
	}
	if err == nil && p.photometric == photometricYCbCr && p.compression != compressionJPEG {
		s.rows, err = p.expandYCbCr(s.rows, rows)
	}
	return err
}

// verify reads past the last row, where Deflate has its checksum.
func (s *stream) verify() error {
	if s.rows != nil {
		if _, err := s.rows.Read(make([]byte, 1)); errors.Is(err, zlib.ErrChecksum) {
			return err
		}
	}
	return nil
}

// newLZW tells the two kinds apart by their first code, which is always 256.
// Before TIFF 6.0, codes were packed as in GIF.
func newLZW(r *bufio.Reader) io.Reader {
	if start, _ := r.Peek(2); len(start) == 2 && start[0] == 0 && start[1]&1 == 1 {
		return stdlzw.NewReader(r, stdlzw.LSB, 8)
	}
	return lzw.NewReader(r, lzw.MSB, 8)
}

func (s *stream) openDeflate() (err error) {
	if used, ok := s.deflate.(zlib.Resetter); ok {
		err = used.Reset(s.input, nil)
	} else {
		s.deflate, err = zlib.NewReader(s.input)
	}
	s.rows = s.deflate
	return err
}

func (s *stream) openZstandard() (err error) {
	if s.zstandard == nil { // it starts no goroutines at this concurrency, so it needs no closing
		if s.zstandard, err = zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxWindow)); err != nil {
			return err
		}
	}
	s.rows = s.zstandard
	return s.zstandard.Reset(s.input)
}

// decodeWhole serves the compressions that work on images instead of bytes.
func (p *page) decodeWhole(block io.Reader, rows int) (io.Reader, error) {
	data, err := io.ReadAll(block)
	if err != nil {
		return nil, err
	}
	if p.compression == compressionJPEG {
		const padding = 32 // the largest coding unit, to which some writers round up
		data, err = jpeg.Block{
			Size: image.Pt(p.block.X, rows), MaxSize: p.block.Add(image.Pt(padding, padding)),
			Samples: p.samples / p.planes, Bits: p.sample.Bits, YCbCr: p.photometric == photometricYCbCr,
		}.Decode(p.Bytes(tagJPEGTables), data)
		return bytes.NewReader(data), err
	}
	coding := map[int]fax.Coding{compressionHuffman: fax.Huffman, compressionGroup3: fax.Group3, compressionGroup4: fax.Group4}[p.compression]
	if coding == fax.Group3 && p.Int(tagGroup3Options, 0)&1 != 0 {
		coding = fax.Group32D
	}
	data, err = fax.Decode(data, coding, p.block.X, rows)
	return bytes.NewReader(data), err
}

// A bitReverser reads bytes that were filled from their lowest bit.
type bitReverser struct{ r io.Reader }

func (b bitReverser) Read(p []byte) (int, error) {
	n, err := b.r.Read(p)
	for i, v := range p[:n] {
		p[i] = bits.Reverse8(v)
	}
	return n, err
}

// packBits expands runs of one byte and stretches of literal bytes.
type packBits struct {
	r      *bufio.Reader
	buffer [128]byte
	ready  []byte
}

func (p *packBits) Read(dst []byte) (int, error) {
	for len(p.ready) == 0 {
		code, err := p.r.ReadByte()
		switch {
		case err != nil:
		case code < 128:
			p.ready = p.buffer[:code+1]
			_, err = io.ReadFull(p.r, p.ready)
		case code > 128:
			p.ready = p.buffer[:257-int(code)]
			p.ready[0], err = p.r.ReadByte()
			for i := range p.ready {
				p.ready[i] = p.ready[0]
			}
		}
		if err != nil {
			return 0, raster.Damaged(err)
		}
	}
	n := copy(dst, p.ready)
	p.ready = p.ready[n:]
	return n, nil
}
