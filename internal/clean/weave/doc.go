// Package weave holds what the patch model needs around it to lift a weave or grain.
package weave
