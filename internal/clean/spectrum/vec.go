package spectrum

import "math"

// AngleAcross returns the direction of the lines that lie across a frequency, in degrees below a turn.
func AngleAcross(f Vec, turn float64) float64 {
	angle := math.Mod(math.Round(10*math.Atan2(f.X, f.Y)*180/math.Pi)/10+360, turn)
	return math.Round(10*angle) / 10
}

// Stiffness is the mean squared gradient of a wave whose variance is one.
func Stiffness(f Vec) float64 { return 4 - 2*math.Cos(2*math.Pi*f.X) - 2*math.Cos(2*math.Pi*f.Y) }

// Vec is a frequency, in cycles a pixel, or a direction.
type Vec struct{ X, Y float64 }

// Plus returns the sum.
func (a Vec) Plus(b Vec) Vec { return Vec{a.X + b.X, a.Y + b.Y} }

// Minus returns the difference.
func (a Vec) Minus(b Vec) Vec { return Vec{a.X - b.X, a.Y - b.Y} }

// Times returns a multiple.
func (a Vec) Times(k float64) Vec { return Vec{k * a.X, k * a.Y} }

// Dot returns the inner product.
func (a Vec) Dot(b Vec) float64 { return a.X*b.X + a.Y*b.Y }

// Cross returns the signed area that two span.
func (a Vec) Cross(b Vec) float64 { return a.X*b.Y - a.Y*b.X }

// Length returns the Euclidean norm.
func (a Vec) Length() float64 { return math.Hypot(a.X, a.Y) }

// Unit returns the direction.
func (a Vec) Unit() Vec { return a.Times(1 / a.Length()) }

// Turned returns a quarter turn.
func (a Vec) Turned() Vec { return Vec{-a.Y, a.X} }

// Aliased returns the frequency as the pixels show it.
func (a Vec) Aliased() Vec { return Vec{a.X - math.Round(a.X), a.Y - math.Round(a.Y)} }

// apart is the distance between two frequencies as the pixels show them, whatever their signs.
func (a Vec) apart(b Vec) float64 {
	return min(a.Minus(b).Aliased().Length(), a.Plus(b).Aliased().Length())
}
