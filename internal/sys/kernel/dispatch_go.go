//go:build (!amd64 && !arm64) || noasm

package kernel

func available() []level { return []level{levelGo} }

func (level) strip(s *strip)                                 { stripGo(s) }
func (level) axpy(dst []float32, alpha float32, x []float32) { axpyGo(dst, alpha, x) }
func (level) dot(x, y []float32) float32                     { return dotGo(x, y) }
