package kernel

// Squares names square patches of an image whose rows are Stride apart.
type Squares struct {
	Corners      []int32 // where the first pixel of each lies
	Side, Stride int
}

// fit reports whether the squares lie within an image of the given length, and m has a row for each.
func (s Squares) fit(m Mat, length int) bool {
	last := length - (s.Side-1)*s.Stride - s.Side
	for _, corner := range s.Corners {
		if corner < 0 || int(corner) > last {
			return false
		}
	}
	return s.Stride >= 0 && m.is(len(s.Corners), s.Side*s.Side)
}

// Gather sets each row of dst to the pixels of one square of the image.
func Gather(dst Mat, image []float32, s Squares) {
	need(s.fit(dst, len(image)))
	active.gather(dst, image, s)
}

// Scatter adds weight times each row of src to one square of the image. The squares may overlap.
func Scatter(image []float32, s Squares, weight float32, src Mat) {
	need(s.fit(src, len(image)))
	active.scatter(image, s, weight, src)
}

func gatherGo(dst Mat, image []float32, s Squares) {
	for i, corner := range s.Corners {
		for y := range s.Side {
			copy(dst.Row(i)[y*s.Side:][:s.Side], image[int(corner)+y*s.Stride:])
		}
	}
}

func scatterGo(l level, image []float32, s Squares, weight float32, src Mat) {
	for i, corner := range s.Corners {
		for y := range s.Side {
			l.axpy(image[int(corner)+y*s.Stride:][:s.Side], weight, src.Row(i)[y*s.Side:][:s.Side])
		}
	}
}
