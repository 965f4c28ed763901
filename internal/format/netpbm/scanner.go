package netpbm

import (
	"bufio"
	"bytes"
	"strconv"

	"chilasso/internal/format/raster"
)

const (
	endOfFile = -1
	// longestToken is ample for a number, and stops a file without spaces from filling memory.
	longestToken   = 64
	longestComment = 1 << 16
)

// A scanner splits text at white space and comments, and remembers its first failure.
type scanner struct {
	r    *bufio.Reader
	read int64 // bytes so far
	last int   // of those
	err  error

	comment func([]byte) // takes each comment, if set
}

func (s *scanner) fail(err error) {
	if s.err == nil {
		s.err = err
	}
}

// byte returns the next byte, or 0 at the end.
func (s *scanner) byte() byte {
	b, err := s.r.ReadByte()
	if s.read, s.last = s.read+1, int(b); err != nil {
		s.last = endOfFile
	}
	return b
}

// char returns the next byte or endOfFile. A comment counts as the line end that closes it.
func (s *scanner) char() int {
	if s.byte() == '#' {
		var text []byte
		for b := s.byte(); s.last != '\n' && s.last != '\r' && s.last != endOfFile; b = s.byte() {
			if s.comment != nil && len(text) < longestComment {
				text = append(text, b)
			}
		}
		if s.comment != nil {
			s.comment(bytes.TrimSpace(text))
		}
	}
	return s.last
}

func isSpace(c int) bool { return c == ' ' || c >= '\t' && c <= '\r' }

func (s *scanner) skipSpace() int {
	c := s.char()
	for isSpace(c) {
		c = s.char()
	}
	return c
}

// token returns the next word, or "" at the end, and consumes one space after it.
func (s *scanner) token() string {
	word := make([]byte, 0, longestToken)
	for c := s.skipSpace(); c != endOfFile && !isSpace(c) && len(word) < longestToken; c = s.char() {
		word = append(word, byte(c))
	}
	return string(word)
}

func (s *scanner) number(what string, limit int) int {
	word := s.token()
	n, err := strconv.Atoi(word)
	switch {
	case word == "":
		s.fail(raster.ErrTruncated)
	case err != nil || n < 0 || n > limit:
		s.fail(raster.Malformed("the %s %q is not a whole number from 0 to %d", what, word, limit))
	default:
		return n
	}
	return 0
}
