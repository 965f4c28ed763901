package png

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/encoding/charmap"

	"chilasso/internal/format/ifd"
	"chilasso/internal/format/photoshop"
	"chilasso/internal/format/raster"
)

const (
	xmpKey = "XML:com.adobe.xmp"
	// rawKey starts the keywords under which ImageMagick, GIMP and ExifTool spell other formats' blocks in hexadecimal.
	rawKey = "Raw profile type "
)

// parseText reads a tEXt, zTXt or iTXt chunk whose value has at most so many bytes.
func parseText(name string, data []byte, limit int) (t raster.Text, ok bool) {
	key, value, ok := bytes.Cut(data, []byte{0})
	packed := name == "zTXt"
	switch {
	case !ok || len(key) == 0 || packed && len(value) < 1 || name == "iTXt" && len(value) < 2:
		return t, false
	case packed:
		value = value[1:]
	case name == "iTXt":
		parts := bytes.SplitN(value[2:], []byte{0}, 3)
		if len(parts) < 3 {
			return t, false
		}
		packed, t.Language, t.Translated, value = value[0] != 0, string(parts[0]), string(parts[1]), parts[2]
	}
	if packed {
		value, ok = inflate(value, limit)
	}
	t.Key, t.Value = raster.DecodeText(key), raster.DecodeText(value)
	return t, ok && len(value) <= limit
}

// useText keeps a text, or the block that it spells.
func useText(f *raster.File, t raster.Text) {
	kind, raw := strings.CutPrefix(t.Key, rawKey)
	var block []byte
	if raw {
		block = parseRaw(t.Value)
	}
	switch kind = strings.ToLower(kind); {
	case t.Key == xmpKey:
		f.XMP = []byte(t.Value)
	case block != nil && kind == "xmp":
		f.XMP = block
	case block != nil && (kind == "exif" || kind == "app1"):
		ifd.ApplyExif(f, block)
	case bytes.HasPrefix(block, []byte(photoshop.Signature)):
		photoshop.Apply(&f.Metadata, block)
	case block != nil && kind == "iptc":
		f.IPTC = photoshop.TrimIPTC(block)
	case strings.HasPrefix(t.Key, "exif:thumbnail:") || t.Key == "exif:Orientation" || t.Key == "signature": // ImageMagick's notes on the old pixels
	default:
		f.Text = append(f.Text, t)
	}
}

// parseRaw reads a name, a length and hexadecimal digits. It returns nil if they are not that.
func parseRaw(text string) []byte {
	lines := strings.SplitN(text, "\n", 4)
	if len(lines) < 4 {
		return nil
	}
	block, err := hex.DecodeString(strings.Join(strings.Fields(lines[3]), ""))
	if err != nil || len(block) == 0 {
		return nil
	}
	return block
}

func rawText(kind string, block []byte) raster.Text {
	const bytesInLine = 36
	text := fmt.Appendf(nil, "\n%s\n%8d\n", kind, len(block))
	for line := range slices.Chunk(block, bytesInLine) {
		text = append(hex.AppendEncode(text, line), '\n')
	}
	return raster.Text{Key: rawKey + kind, Value: string(text)}
}

// textChunks holds the texts of m, and the packets that PNG keeps as texts.
func textChunks(m *raster.Metadata) (chunks []raster.Chunk) {
	texts := slices.Clone(m.Text)
	if m.XMP != nil {
		texts = append(texts, raster.Text{Key: xmpKey, Value: string(m.XMP)})
	}
	if block := photoshop.Block(m); m.IPTC != nil {
		texts = append(texts, rawText("iptc", block))
	} else if block != nil {
		texts = append(texts, rawText("8bim", block))
	}
	for _, t := range texts {
		chunks = append(chunks, textChunk(t))
	}
	return chunks
}

// textChunk is tEXt for ASCII and otherwise iTXt.
func textChunk(t raster.Text) raster.Chunk {
	key, err := charmap.ISO8859_1.NewEncoder().String(t.Key)
	if err != nil {
		key = t.Key
	}
	if t.Key != xmpKey && t.Language+t.Translated == "" && !strings.ContainsFunc(t.Value, func(r rune) bool { return r > 127 }) {
		return raster.Chunk{Name: "tEXt", Data: []byte(key + "\x00" + t.Value)}
	}
	return raster.Chunk{Name: "iTXt", Data: []byte(key + "\x00\x00\x00" + t.Language + "\x00" + t.Translated + "\x00" + t.Value)}
}
