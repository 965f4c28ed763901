package engine

// Recipe tells the engine how to treat its parts.
type Recipe struct {
	// Host is the index of the part that the others lie on, and that takes all
	// slow changes of brightness. If it is negative, the parts share them.
	Host int
	// Adapts moves the host's blocks towards its layer between passes.
	Adapts bool
	// Bounded holds each layer to the range of its training samples.
	Bounded bool
	// Toneless leaves all brightness to the host, so that the other layers lie around zero.
	Toneless bool

	ladder      ladder // of the parts that vary
	efforts     efforts
	errorFactor float64 // on each pass's errorShare
}

// efforts is what each quality spends.
type efforts struct{ fast, normal, best effort }

func (e efforts) at(quality string) effort {
	switch quality {
	case "fast":
		return e.fast
	case "best":
		return e.best
	}
	return e.normal
}

var (
	codingAlone = efforts{effort{4, 10, 0, 0, 0, exact}, effort{2, 15, 0, 0, 0, exact}, effort{1, 30, 0, 0, 0, exact}}
	separating  = efforts{effort{12, 6, 2, 6, 1, exact}, effort{8, 8, 3, 4, 1, exact}, effort{4, 15, 5, 2, 2, exact}}
	lifting     = efforts{effort{12, 5, 2, 8, 1, quick}, effort{12, 5, 3, 6, 1, quick}, separating.best}
)

// Textures is the recipe for textures laid over each other.
func Textures() Recipe {
	return Recipe{Host: -1, ladder: presence, efforts: separating, errorFactor: 1}
}

// Digits is the recipe for sources and images that are one patch large. With no
// neighbours to go by, it allows for a larger error in its layers, and blends every pass.
func Digits() Recipe {
	r := Textures()
	r.Bounded, r.errorFactor = true, 2
	for _, e := range []*effort{&r.efforts.fast, &r.efforts.normal, &r.efforts.best} {
		e.blended = e.passes
	}
	return r
}

// OnPicture is the recipe for textures that lie on a picture, which is part number host.
func OnPicture(host int) Recipe {
	return Recipe{Host: host, Adapts: true, ladder: gradation, efforts: lifting, errorFactor: 1}
}

// PictureAlone is the recipe for a picture that is the only part. It has only itself to learn from, which takes more rounds.
func PictureAlone() Recipe {
	r := OnPicture(0)
	r.efforts = efforts{effort{8, 8, 3, 6, 1, filling}, effort{6, 8, 8, 4, 1, filling}, effort{4, 15, 12, 3, 4, exact}}
	return r
}
