// Package survey finds what lies over the picture in a scan.
package survey
