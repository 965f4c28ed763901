package png

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"io"
	"math"
	"slices"

	"github.com/klauspost/compress/zlib"

	"chilasso/internal/format/ifd"
	"chilasso/internal/format/raster"
)

// dataChunkSize trades 12 bytes a chunk against memory.
const dataChunkSize = 256 << 10

// Encode writes 8- or 16-bit unsigned rows, or one-bit gray, with their metadata.
func Encode(w io.Writer, rows *raster.Rows) error {
	if _, err := io.WriteString(w, Magic); err != nil {
		return err
	}
	for _, chunk := range headerChunks(&rows.Header) {
		if _, err := (chunkWriter{w, chunk.Name}).Write(chunk.Data); err != nil {
			return err
		}
	}
	data := bufio.NewWriterSize(chunkWriter{w, "IDAT"}, dataChunkSize)
	if err := compress(data, rows); err != nil {
		return err
	}
	if err := data.Flush(); err != nil {
		return err
	}
	_, err := chunkWriter{w, "IEND"}.Write(nil)
	return err
}

func headerChunks(h *raster.Header) []raster.Chunk {
	pair := func(a, b uint32) []byte {
		return binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(nil, a), b)
	}
	var colorType byte
	if h.Channels == 3 {
		colorType |= usesColor
	}
	if h.HasAlpha {
		colorType |= usesAlpha
	}
	chunks := []raster.Chunk{{Name: "IHDR", Data: append(pair(uint32(h.Width), uint32(h.Height)), byte(h.Sample.Bits), colorType, 0, 0, 0)}}
	chunks = append(chunks, colorChunksFor(h)...)
	if h.Profile != nil {
		data := bytes.NewBufferString("ICC profile\x00\x00")
		z := zlib.NewWriter(data)
		_, _ = z.Write(h.Profile) // a Buffer cannot fail
		_ = z.Close()
		chunks = append(chunks, raster.Chunk{Name: "iCCP", Data: data.Bytes()})
	}
	if x, y, ok := h.Resolution.Whole(raster.Centimetre, centimetresPerMetre, math.MaxInt32); ok {
		var metric byte
		if h.Resolution.Unit != raster.NoUnit {
			metric = 1
		}
		chunks = append(chunks, raster.Chunk{Name: "pHYs", Data: append(pair(x, y), metric)})
	}
	if exif := ifd.Exif(&h.Metadata); exif != nil {
		chunks = append(chunks, raster.Chunk{Name: "eXIf", Data: exif})
	}
	return slices.Concat(chunks, textChunks(&h.Metadata), h.Chunks)
}

// HoldsResolution reports whether whole pixels a metre can state r.
func HoldsResolution(r raster.Resolution) bool {
	_, _, ok := r.Whole(raster.Centimetre, centimetresPerMetre, math.MaxInt32)
	return ok
}

// compress uses one filter and the fastest level, which costs little on photographs and scans.
func compress(w io.Writer, rows *raster.Rows) error {
	const averageFilter = 3
	z, err := zlib.NewWriterLevel(w, zlib.BestSpeed)
	if err != nil {
		return err
	}
	pixel := raster.PackedSize(rows.Samples(), rows.Sample.Bits)
	above, line := make([]byte, rows.RowSize()), make([]byte, 1+rows.RowSize())
	line[0] = averageFilter
	for y := range rows.Height {
		row, err := rows.Row(y, raster.BigEndian)
		if err != nil {
			return err
		}
		for i := range pixel {
			line[1+i] = row[i] - above[i]/2
		}
		for i := pixel; i < len(row); i++ {
			line[1+i] = row[i] - byte((uint(row[i-pixel])+uint(above[i]))/2)
		}
		if copy(above, row); rows.Sample.Bits == 1 { // whose bytes are not numbers, and are best left unfiltered
			line[0] = 0
			copy(line[1:], row)
		}
		if _, err := z.Write(line); err != nil {
			return err
		}
	}
	return z.Close()
}

// A chunkWriter makes one chunk of each Write.
type chunkWriter struct {
	w    io.Writer
	name string
}

func (c chunkWriter) Write(data []byte) (int, error) {
	start := append(binary.BigEndian.AppendUint32(nil, uint32(len(data))), c.name...)
	sum := crc32.Update(crc32.ChecksumIEEE(start[4:]), crc32.IEEETable, data)
	for _, part := range [][]byte{start, data, binary.BigEndian.AppendUint32(nil, sum)} {
		if _, err := c.w.Write(part); err != nil {
			return 0, err
		}
	}
	return len(data), nil
}
