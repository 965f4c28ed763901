package kernel

const (
	// blockDepth rows of a strip of B stay in the first cache while A passes
	// by; a smaller value reloads C more often.
	blockDepth = 192
	// blockRows rows of A stay in the second cache while the strips pass by; a
	// smaller value reloads B more often.
	blockRows = 384
)

// strip describes C = A B, or C += A B, for a few columns of C.
type strip struct {
	c, a, b           []float32
	rows, cols, depth int
	cStride, bStride  int
	aRow, aCol        int // A[i][k] is a[i*aRow+k*aCol]
	add               int // 1 to add to C, 0 to replace it
}

// left is the left factor of a product, which may be a transposed view.
type left struct {
	data     []float32
	row, col int
	depth    int
}

func plain(a Mat) left      { return left{a.Data, a.Stride, 1, a.Cols} }
func transposed(a Mat) left { return left{a.Data, 1, a.Stride, a.Rows} }

// Mul sets C = A B. When B is large and used often, MulPacked is faster.
func Mul(c, a, b Mat) {
	need(c.is(a.Rows, b.Cols) && a.is(c.Rows, b.Rows) && b.is(a.Cols, c.Cols))
	active.multiply(c, plain(a), b, false)
}

// MulAdd sets C += A B.
func MulAdd(c, a, b Mat) {
	need(c.is(a.Rows, b.Cols) && a.is(c.Rows, b.Rows) && b.is(a.Cols, c.Cols))
	active.multiply(c, plain(a), b, true)
}

// MulTAdd sets C += A' B.
func MulTAdd(c, a, b Mat) {
	need(c.is(a.Cols, b.Cols) && a.is(b.Rows, c.Rows) && b.is(a.Rows, c.Cols))
	active.multiply(c, transposed(a), b, true)
}

func (l level) multiply(c Mat, a left, b Mat, add bool) {
	if a.depth == 0 && !add {
		c.Clear()
	}
	width := l.stripWidth(c.Cols)
	s := strip{cStride: c.Stride, bStride: b.Stride, aRow: a.row, aCol: a.col}
	for i := 0; i < c.Rows; i += blockRows {
		s.rows = min(blockRows, c.Rows-i)
		for k := 0; k < a.depth; k += blockDepth {
			s.a, s.depth, s.add = a.data[i*a.row+k*a.col:], min(blockDepth, a.depth-k), 0
			if add || k > 0 {
				s.add = 1
			}
			for j := 0; j < c.Cols; j += width {
				s.c, s.b, s.cols = c.Data[i*c.Stride+j:], b.Data[k*b.Stride+j:], min(width, c.Cols-j)
				l.strip(&s)
			}
		}
	}
}

func (l level) stripWidth(cols int) int { return l.evenWidth(cols, levels[l].stripVectors) }

// evenWidth cuts cols into the fewest strips of at most so many vectors, as
// evenly as whole vectors allow: a narrow last strip would run slowly.
func (l level) evenWidth(cols, most int) int {
	lanes := levels[l].lanes
	if cols <= lanes*most {
		return lanes * most
	}
	vectors := ceilDiv(cols, lanes)
	return lanes * ceilDiv(vectors, ceilDiv(vectors, most))
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }

// Packed is a copy of a right factor, laid out in the order in which a product
// reads it. It may be shared among goroutines.
type Packed struct {
	rows, cols int
	width      int // of a panel; the panels follow each other in data
	data       []float32
}

// Pack prepares B for MulPacked.
func Pack(b Mat) *Packed {
	p := newPacked(b.Rows, b.Cols)
	for j := 0; j < p.cols; j += p.width {
		panel := p.panel(j)
		Copy(panel, b.Columns(j, j+panel.Cols))
	}
	return p
}

// PackT prepares B' for MulPacked.
func PackT(b Mat) *Packed {
	p := newPacked(b.Cols, b.Rows)
	for j := 0; j < p.cols; j += p.width {
		panel := p.panel(j)
		Transpose(panel, b.Slice(j, j+panel.Cols))
	}
	return p
}

func newPacked(rows, cols int) *Packed {
	width := active.stripWidth(cols)
	return &Packed{rows, cols, width, aligned(rows * width * ceilDiv(cols, width))}
}

// panel returns the panel whose first column is j.
func (p *Packed) panel(j int) Mat {
	return Mat{p.rows, min(p.width, p.cols-j), p.width, p.data[j*p.rows:]}
}

// MulPacked sets C = A B.
func MulPacked(c, a Mat, b *Packed) {
	need(c.is(a.Rows, b.cols) && a.is(c.Rows, b.rows))
	for i := 0; i < c.Rows; i += blockRows {
		end := min(i+blockRows, c.Rows)
		to, from := c.Slice(i, end), plain(a.Slice(i, end))
		for j := 0; j < b.cols; j += b.width {
			panel := b.panel(j)
			active.multiply(to.Columns(j, j+panel.Cols), from, panel, false)
		}
	}
}
