// Package web serves the page of "chilasso open".
//
// The server holds one [session]: a document, the history of its edits, and
// the long tasks under way. The browser holds nothing that a reload would lose.
// It posts edits, is sent each new [state], and asks for the tiles that it shows.
//
// Previews are computed one tile at a time, when asked for. Saving runs the
// command lines that the page shows, so the two cannot differ.
package web
