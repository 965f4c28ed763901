package survey

import (
	"chilasso/imgio"
	"chilasso/internal/plane"
	"chilasso/internal/sys/kernel"
)

// Soften corrects the patch model's split of Rest under a screen, given the strength that it was told.
//
// A screen prints no detail much finer than its dots, so what is that fine and no stronger than the
// remainder is a fibre or a fleck that the model took for an edge. And a face with no mottle at all looks like wax.
func (f *Fit) Soften(picture, texture *imgio.Image, strength plane.Plane) {
	const (
		finest = 0.3 // the blur, in periods, that leaves what a screen can print
		// fleck is the energy, over the remainder's, at which half of such detail goes. More softens real edges.
		fleck = 0.22
		// mottle is the share of the remainder's broader part that stays in the picture.
		mottle = 0.4
	)
	unit, blur := float32(f.survey.unit), max(0.7, finest*f.period())
	var doubt plane.Plane
	for axis := range picture.Channels {
		p := plane.Component(picture, axis)
		fine := plane.Minus(p, plane.Blur(p, blur))
		if plane.Scale(fine.Pix, 1/unit); axis == 0 {
			doubt = plane.Blur(plane.Product(fine, fine), 1.5*blur)
			for i, own := range doubt.Pix {
				noise := fleck * f.survey.law.detail * strength.Pix[i] * strength.Pix[i]
				doubt.Pix[i] = noise * noise / (own*own + noise*noise + 1e-30)
			}
		}
		change := plane.Product(fine, doubt)
		if axis == 0 {
			kernel.Axpy(change.Pix, -mottle/unit, plane.Blur(plane.Component(texture, axis), 0.8*blur).Pix)
		}
		plane.AddComponent(picture, axis, change, -unit, 0)
		plane.AddComponent(texture, axis, change, unit, 0)
	}
}
