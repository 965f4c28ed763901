package netpbm

import (
	"fmt"
	"io"
	"strings"

	"chilasso/internal/format/raster"
)

// Encode writes binary PGM or PPM, by the channels of rows without alpha.
func Encode(w io.Writer, rows *raster.Rows) error {
	magic := map[int]string{1: "P5", 3: "P6"}[rows.Channels]
	if _, err := fmt.Fprintf(w, "%s\n%s%d %d\n%d\n", magic, comments(rows.Text), rows.Width, rows.Height, rows.Sample.Max); err != nil {
		return err
	}
	return rows.Copy(w, raster.BigEndian)
}

// comments spells texts as lines of a header.
func comments(texts []raster.Text) string {
	var lines strings.Builder
	for _, t := range texts {
		for line := range strings.FieldsFuncSeq(t.Comment(), func(r rune) bool { return r == '\n' || r == '\r' }) {
			fmt.Fprintf(&lines, "# %s\n", line)
		}
	}
	return lines.String()
}

// EncodePAM writes unsigned rows, with or without alpha.
func EncodePAM(w io.Writer, rows *raster.Rows) error {
	tuple := [...]string{1: "GRAYSCALE", "GRAYSCALE_ALPHA", "RGB", "RGB_ALPHA"}[rows.Samples()]
	if _, err := fmt.Fprintf(w, "P7\n%sWIDTH %d\nHEIGHT %d\nDEPTH %d\nMAXVAL %d\nTUPLTYPE %s\nENDHDR\n",
		comments(rows.Text), rows.Width, rows.Height, rows.Samples(), rows.Sample.Max, tuple); err != nil {
		return err
	}
	return rows.Copy(w, raster.BigEndian)
}

// EncodePBM writes gray rows of one bit.
func EncodePBM(w io.Writer, rows *raster.Rows) error {
	_, err := fmt.Fprintf(w, "P4\n%s%d %d\n", comments(rows.Text), rows.Width, rows.Height)
	for y := 0; y < rows.Height && err == nil; y++ {
		var row []byte
		if row, err = rows.Row(y, raster.BigEndian); err == nil {
			for i := range row {
				row[i] ^= 0xff // 1 is black
			}
			_, err = w.Write(row)
		}
	}
	return err
}

// EncodePFM writes float32 rows without alpha.
func EncodePFM(w io.Writer, rows *raster.Rows) error {
	magic := map[int]string{1: "Pf", 3: "PF"}[rows.Channels]
	_, err := fmt.Fprintf(w, "%s\n%d %d\n-1.0\n", magic, rows.Width, rows.Height)
	for y := rows.Height - 1; y >= 0 && err == nil; y-- {
		var row []byte
		if row, err = rows.Row(y, raster.LittleEndian); err == nil {
			_, err = w.Write(row)
		}
	}
	return err
}
