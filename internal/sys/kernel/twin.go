package kernel

import "math"

// The plain Go twins: the level of last resort, and what the assembly is
// checked against. Those that take a level do their inner loop at that level.

func stripGo(s *strip) {
	for i := range s.rows {
		c := s.c[i*s.cStride:][:s.cols]
		if s.add == 0 {
			clear(c)
		}
		a := func(k int) float32 { return s.a[i*s.aRow+k*s.aCol] }
		b := func(k int) []float32 { return s.b[k*s.bStride:][:len(c)] }
		k := 0
		for ; k+4 <= s.depth; k += 4 {
			a0, a1, a2, a3 := a(k), a(k+1), a(k+2), a(k+3)
			b0, b1, b2, b3 := b(k), b(k+1), b(k+2), b(k+3)
			for j := range c {
				c[j] += a0*b0[j] + a1*b1[j] + a2*b2[j] + a3*b3[j]
			}
		}
		for ; k < s.depth; k++ {
			axpyGo(c, a(k), b(k))
		}
	}
}

func choleskyGo(l level, a Mat) bool {
	for i := range a.Rows {
		row := a.Row(i)
		for k := range i {
			l.axpy(row[i:], -row[k], a.Row(k)[i:])
		}
		if !(row[i] > 0 && row[i] <= math.MaxFloat32) {
			return false
		}
		scale := float32(1 / math.Sqrt(float64(row[i])))
		for j := i; j < len(row); j++ {
			row[j] *= scale
			a.Data[j*a.Stride+i] = row[j]
		}
	}
	return true
}

func solveLowerGo(l level, u, x Mat) {
	for r := range x.Rows {
		y := x.Row(r)
		for i := range y {
			row := u.Row(i)
			y[i] /= row[i]
			l.axpy(y[i+1:], -y[i], row[i+1:])
		}
	}
}

func solveUpperGo(l level, u, x Mat) {
	for r := range x.Rows {
		y := x.Row(r)
		for i := len(y) - 1; i >= 0; i-- {
			row := u.Row(i)
			y[i] /= row[i]
			l.axpy(y[:i], -y[i], row[:i])
		}
	}
}

func transposeGo(dst, src Mat) {
	for i := range src.Rows {
		for j, v := range src.Row(i) {
			dst.Data[j*dst.Stride+i] = v
		}
	}
}

func submatrixGo(dst, src Mat, index []int32) {
	for i, from := range index {
		to, row := dst.Row(i), src.Row(int(from))
		for j := i; j < len(index); j++ {
			to[j] = row[index[j]]
		}
	}
}

func axpyGo(dst []float32, alpha float32, x []float32) {
	dst = dst[:len(x)]
	for i, v := range x {
		dst[i] += alpha * v
	}
}

func combineGo(dst []float32, alpha float32, x []float32, beta float32, y []float32) {
	for i := range dst {
		dst[i] = alpha*x[i] + beta*y[i]
	}
}

func addProductGo(dst, x, y []float32) {
	for i := range dst {
		dst[i] += x[i] * y[i]
	}
}

// rectifyGo looks the slope up: a branch would be guessed wrong half of the time.
func rectifyGo(values, signs []float32, leak float32) {
	slopes := [2]float32{1, leak}
	values = values[:len(signs)]
	for i, v := range signs {
		values[i] *= slopes[math.Float32bits(v)>>31]
	}
}

func dotGo(x, y []float32) float32 {
	var s0, s1, s2, s3 float32
	for ; len(x) >= 4 && len(y) >= 4; x, y = x[4:], y[4:] {
		s0, s1, s2, s3 = s0+x[0]*y[0], s1+x[1]*y[1], s2+x[2]*y[2], s3+x[3]*y[3]
	}
	for i, v := range x {
		s0 += v * y[i]
	}
	return (s0 + s1) + (s2 + s3)
}

func sumSquaresGo(l level, dst, x []float32, width int) {
	for i := range dst {
		part := x[i*width:][:width]
		dst[i] = l.dot(part, part)
	}
}
