package raster

// IsMeasured reports whether a plane of some width looks like a sensor's reading, such as a film scanner's infrared,
// and not like alpha. Alpha is flat or smooth between its edges, and a reading goes up and down from pixel to pixel.
func IsMeasured(plane []float32, width int) bool {
	// In white noise two thirds of the pixels are a peak or a dip, and in a scan with a soft lens about a third.
	const leastTurns, mostRows, leastPixels = 0.2, 256, 1024
	height, turns, pixels, dark := len(plane)/width, 0, 0, 0
	for y := 0; y < height; y += 1 + height/mostRows {
		row := plane[y*width:][:width]
		for x := 1; x < width-1; x++ {
			if pixels++; (row[x]-row[x-1])*(row[x+1]-row[x]) < 0 {
				turns++
			}
			if row[x] < 0.5 {
				dark++
			}
		}
	}
	const mostDark = 0.25 // film passes infrared, but for its dust and its mount
	return pixels >= leastPixels && float64(turns) > leastTurns*float64(pixels) && float64(dark) < mostDark*float64(pixels)
}
