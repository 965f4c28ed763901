// Package report makes results to look at: self-contained HTML pages, labelled
// sheets of pictures, and atlases of atoms.
//
// Everything here is 8-bit and for the eye alone. Any string may come from a
// user's file names: it is shown as text and never read as markup.
package report

import (
	"bytes"
	_ "embed" // the page's template and style
	"encoding/base64"
	"errors"
	"html/template"
	"image"
	"image/png"
	"io"
	"sync"
)

var (
	//go:embed page.html
	pageSource string
	//go:embed page.css
	pageStyle string

	templates = sync.OnceValue(func() *template.Template {
		return template.Must(template.New("page").Parse(pageSource))
	})
)

// Page is an HTML page that needs no other file. Its methods add to the end
// of it, and Write reports any error that they met.
type Page struct {
	title string
	body  bytes.Buffer
	err   error
}

// NewPage starts a page with the title as its first heading.
func NewPage(title string) *Page { return &Page{title: title} }

// Heading starts a section.
func (p *Page) Heading(text string) { p.add("heading", text) }

// Subheading starts a part of a section.
func (p *Page) Subheading(text string) { p.add("subheading", text) }

// Text adds a paragraph.
func (p *Page) Text(text string) { p.add("text", text) }

// List adds a numbered list.
func (p *Page) List(items ...string) { p.add("list", items) }

// Warning adds a paragraph that stands out.
func (p *Page) Warning(text string) { p.add("warning", text) }

// Code adds text in a fixed-width font, such as a command line.
func (p *Page) Code(text string) { p.add("code", text) }

// Fact is a named value, such as a setting.
type Fact struct{ Name, Value string }

// Facts adds a list of named values.
func (p *Page) Facts(facts ...Fact) { p.add("facts", facts) }

// Share is a named part of a whole.
type Share struct {
	Name    string
	Percent float64
	Remark  string
}

// Shares adds one bar for each share.
func (p *Page) Shares(shares ...Share) { p.add("shares", shares) }

// Picture is an image with its caption.
type Picture struct {
	Caption string
	Image   image.Image
}

// Pictures adds a gallery. Tiny pictures are shown enlarged.
func (p *Page) Pictures(pictures ...Picture) {
	shown := make([]shownPicture, len(pictures))
	for i, picture := range pictures {
		shown[i] = p.show(picture, galleryWidth)
	}
	p.add("pictures", shown)
}

// Slider adds two pictures of one size, laid over each other, with a divider to drag across them.
func (p *Page) Slider(before, after Picture) {
	p.add("slider", struct{ Before, After shownPicture }{p.show(before, sliderWidth), p.show(after, sliderWidth)})
}

// Write writes the page.
func (p *Page) Write(w io.Writer) error {
	if p.err != nil {
		return p.err
	}
	return templates().Execute(w, struct {
		Title string
		Style template.CSS
		Body  template.HTML
	}{p.title, template.CSS(pageStyle), template.HTML(p.body.String())})
}

func (p *Page) add(block string, data any) {
	p.fail(templates().ExecuteTemplate(&p.body, block, data))
}

func (p *Page) fail(err error) { p.err = errors.Join(p.err, err) }

// A picture is enlarged by whole factors to at most these many screen pixels a side.
const (
	galleryWidth = 256
	sliderWidth  = 640
)

type shownPicture struct {
	Caption  string
	Source   template.URL
	Width    int
	Enlarged bool
}

func (p *Page) show(picture Picture, room int) shownPicture {
	size := picture.Image.Bounds().Size()
	factor := max(1, room/max(size.X, size.Y, 1))
	return shownPicture{picture.Caption, p.embedPNG(picture.Image), size.X * factor, factor > 1}
}

func (p *Page) embedPNG(m image.Image) template.URL {
	var file bytes.Buffer
	p.fail(png.Encode(&file, m))
	return dataURL("image/png", file.Bytes())
}

func dataURL(mediaType string, file []byte) template.URL {
	return template.URL("data:" + mediaType + ";base64," + base64.StdEncoding.EncodeToString(file))
}
