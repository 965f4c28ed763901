package raster

// Turned reports whether an EXIF orientation swaps width and height.
func Turned(orientation int) bool { return orientation >= 5 && orientation <= 8 }

// Orient turns m upright, given the EXIF orientation that it was stored with.
func (m *Image) Orient(orientation int) {
	if orientation < 2 || orientation > 8 {
		return
	}
	w, h := m.Width, m.Height
	// Upright pixel (x, y) is stored at first + x*right + y*down.
	walk := [...]struct{ first, right, down int }{
		2: {w - 1, -1, w},
		3: {w*h - 1, -1, -w},
		4: {w * (h - 1), 1, -w},
		5: {0, w, 1},
		6: {w * (h - 1), -w, 1},
		7: {w*h - 1, -w, -1},
		8: {w - 1, w, -1},
	}[orientation]
	if Turned(orientation) {
		m.Width, m.Height = h, w
		m.Resolution.X, m.Resolution.Y = m.Resolution.Y, m.Resolution.X
	}
	rearrange(m.Pix, m.Width, m.Height, walk.first, walk.right, walk.down)
	rearrange(m.Alpha, m.Width, m.Height, walk.first, walk.right, walk.down)
	rearrange(m.Exact, m.Width, m.Height, walk.first, walk.right, walk.down)
	rearrange(m.Indices, m.Width, m.Height, walk.first, walk.right, walk.down)
	for _, p := range m.More {
		rearrange(p.Pix, m.Width, m.Height, walk.first, walk.right, walk.down)
		rearrange(p.Exact, m.Width, m.Height, walk.first, walk.right, walk.down)
	}
}

func rearrange[T any](planes []T, width, height, first, right, down int) {
	var stored []T
	for ; len(planes) > 0; planes = planes[width*height:] {
		stored = append(stored[:0], planes[:width*height]...)
		for y := range height {
			for x := range width {
				planes[y*width+x] = stored[first+x*right+y*down]
			}
		}
	}
}
