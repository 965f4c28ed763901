package web

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"image"
	"image/png"
	"io"
	"net"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"chilasso/imgio"
	"chilasso/internal/format/npy"
	"chilasso/internal/plane"
	"chilasso/samples"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func writeImage(t *testing.T, path string, m *imgio.Image) {
	t.Helper()
	_, err := imgio.Write(t.Context(), path, m)
	must(t, err)
}

// client uses a server of this process, as the page's script does.
type client struct {
	t *testing.T
	*Server
}

func serve(t *testing.T, o Options) client {
	t.Helper()
	s, err := Listen(o)
	must(t, err)
	served := make(chan error)
	go func() { served <- s.Serve(t.Context()) }()
	t.Cleanup(func() {
		must(t, <-served)
		must(t, s.Close())
	})
	return client{t, s}
}

// send makes a request, which change may alter first.
func (c client) send(method, path, body string, change func(*http.Request)) (status int, answer string) {
	c.t.Helper()
	request, err := http.NewRequest(method, c.URL()+path, strings.NewReader(body))
	must(c.t, err)
	if change != nil {
		change(request)
	}
	response, err := http.DefaultClient.Do(request)
	must(c.t, err)
	defer func() { must(c.t, response.Body.Close()) }()
	text, err := io.ReadAll(response.Body)
	must(c.t, err)
	return response.StatusCode, string(text)
}

func (c client) post(path, body string) (now state) {
	c.t.Helper()
	status, answer := c.send("POST", path, body, nil)
	if status != http.StatusOK {
		c.t.Fatalf("%s: %d %s", path, status, answer)
	}
	must(c.t, json.Unmarshal([]byte(answer), &now))
	return now
}

func (c client) change(fields string) string {
	now, _ := c.session.state()
	return fmt.Sprintf(`{"document": %d, %s}`, now.Document.ID, fields)
}

func (c client) edit(fields string) *shown { return c.post("edit", c.change(fields)).Document }

// idle waits for the tasks to end.
func (c client) idle() state {
	for {
		now, changed := c.session.state()
		if len(now.Tasks) == 0 {
			return now
		}
		<-changed
	}
}

// upload opens an image with cleaning off.
func (c client) upload(name string, m *imgio.Image) {
	c.t.Helper()
	var file bytes.Buffer
	_, err := imgio.Encode(c.t.Context(), &file, name, m)
	must(c.t, err)
	c.post("upload?name="+url.QueryEscape(name), file.String())
	c.edit(`"clean": false`)
}

const dab = `"stroke": {"points": [[20, 20]], "radius": 3}`

func TestOnlyThePageItselfIsServed(t *testing.T) {
	c := serve(t, Options{})
	if !strings.HasPrefix(c.URL(), "http://127.0.0.1:") || c.token == serve(t, Options{}).token {
		t.Errorf("the address is %s", c.URL())
	}
	own := strings.TrimSuffix(c.URL(), "/"+c.token+"/")
	for name, change := range map[string]func(*http.Request){
		"no token":       func(r *http.Request) { r.URL.Path = strings.TrimPrefix(r.URL.Path, "/"+c.token) },
		"a short token":  func(r *http.Request) { r.URL.Path = "/" + r.URL.Path[2:] },
		"another host":   func(r *http.Request) { r.Host = "other.test:" + r.URL.Port() },
		"another port":   func(r *http.Request) { r.Header.Set("Origin", own+"0") },
		"another origin": func(r *http.Request) { r.Header.Set("Origin", "http://other.test") },
		"a null origin":  func(r *http.Request) { r.Header.Set("Origin", "null") },
	} {
		for _, route := range []string{"GET ", "GET main.js", "GET events", "GET saved/1/0", "POST sample", "POST upload"} {
			method, path, _ := strings.Cut(route, " ")
			if status, _ := c.send(method, path, "", change); status != http.StatusForbidden {
				t.Errorf("%s with %s: %d", route, name, status)
			}
		}
	}
	for path, want := range map[string]int{"": 200, "main.js": 200, "server.go": 404, "..%2Fserver.go": 404, "saved/0/0": 404} {
		if status, _ := c.send("GET", path, "", func(r *http.Request) { r.Header.Set("Origin", own) }); status != want {
			t.Errorf("%q: %d, want %d", path, status, want)
		}
	}
}

func TestAnUploadOverTheLimitIsRefusedFromItsHeader(t *testing.T) {
	c := serve(t, Options{})
	for header, want := range map[string]int{fmt.Sprint("Content-Length: ", int64(maxUpload+1)): 413, "Transfer-Encoding: chunked\r\n\r\n0": 411} {
		connection, err := net.Dial("tcp", c.listener.Addr().String())
		must(t, err)
		fmt.Fprintf(connection, "POST /%s/upload?name=a.tif HTTP/1.1\r\nHost: %s\r\n%s\r\n\r\n", c.token, c.listener.Addr(), header)
		response, err := http.ReadResponse(bufio.NewReader(connection), nil)
		must(t, err)
		if must(t, connection.Close()); response.StatusCode != want {
			t.Errorf("%s: %s", header, response.Status)
		}
	}
}

func TestBadRequestsChangeNothing(t *testing.T) {
	c := serve(t, Options{Limits: imgio.Limits{MaxPixels: 64 * 64}})
	c.upload("../up/\x1b[2Jgood.png", samples.Leaves(64, 64, 1, 1))
	before := c.edit(dab)
	if before.Name != "_[2Jgood.png" {
		t.Errorf("the name is %q", before.Name)
	}
	for _, bad := range []struct{ path, body, want string }{
		{"upload?name=empty.png", "", "empty.png: "},
		{"upload?name=cut.pgm", "P5 60 60 255 abc", "cut.pgm: "},
		{"upload?name=huge.pgm", "P5 100 100 255 " + strings.Repeat("a", 100*100), "--max-pixels"},
		{"edit", "{", "JSON"},
		{"edit", `{"document": -1, "amount": 0.5}`, "has changed"},
		{"edit", c.change(`"amount": 2`), "from 0 to 1"},
		{"edit", c.change(`"find": "moss"`), "moss"},
		{"edit", c.change(`"keep": [3]`), "no such overlay"},
		{"edit", c.change(`"layer": 1`), "no such source"},
		{"edit", c.change(`"swatches": [[40, 40, 30, 30]]`), "inside the image"},
		{"edit", c.change(`"swatches": [[40, 40, -30, -30]]`), "empty"},
		{"edit", c.change(`"stroke": {"points": [], "radius": 3}`), "needs a point"},
		{"edit", c.change(`"stroke": {"points": [[1e30, 0]], "radius": 3}`), "far outside"},
		{"redo", "", "no such step"},
	} {
		status, answer := c.send("POST", bad.path, bad.body, nil)
		if status < 400 || !strings.Contains(answer, bad.want) || strings.Contains(answer, c.session.folder) {
			t.Errorf("%s %.60s: %d %s", bad.path, bad.body, status, answer)
		}
	}
	if after := c.idle().Document; after.ID != before.ID || after.Command != before.Command || after.Keys["repair"] != before.Keys["repair"] {
		t.Errorf("the document went from %+v to %+v", before, after)
	}
	if left, _ := os.ReadDir(c.session.folder); len(left) != 1 {
		t.Errorf("%d uploads are kept", len(left))
	}
}

func TestSavingShowsProgressAndCanBeCancelled(t *testing.T) {
	started, stopped := make(chan struct{}), make(chan struct{})
	c := serve(t, Options{Run: func(ctx context.Context, _ []string, progress func(float64)) ([]string, error) {
		progress(0.25)
		close(started)
		<-ctx.Done()
		close(stopped)
		return nil, ctx.Err()
	}})
	c.upload("a.png", samples.Leaves(64, 64, 1, 1))
	c.edit(dab)
	c.post("save", "")
	<-started
	if now, _ := c.session.state(); len(now.Tasks) != 1 || now.Tasks[0].Done != 0.25 {
		t.Errorf("the tasks are %+v", now.Tasks)
	}
	now := c.post("cancel/saving", "")
	<-stopped
	if len(now.Tasks) > 0 || now.Problem.Text != "" || now.Document.Saved != nil || !now.Document.Unsaved {
		t.Errorf("after cancelling: %+v, %+v", now, now.Document)
	}
}

func TestAFileThatChangedIsNotSaved(t *testing.T) {
	c, path := serve(t, Options{}), filepath.Join(t.TempDir(), "a.png")
	writeImage(t, path, samples.Leaves(64, 64, 1, 1))
	must(t, c.Open(t.Context(), path))
	c.edit(`"clean": false, ` + dab)
	writeImage(t, path, samples.Leaves(48, 48, 1, 2))
	c.post("save", "")
	if problem := c.idle().Problem.Text; !strings.Contains(problem, "changed since it was opened") {
		t.Errorf("the problem is %q", problem)
	}
}

func TestANewerEditStopsTheWorkOnAStaleTile(t *testing.T) {
	c := serve(t, Options{})
	c.upload("a.png", samples.Leaves(64, 64, 1, 1))
	started, stopped := make(chan struct{}), make(chan struct{})
	c.session.mu.Lock()
	c.session.analyses[""] = &analysis{part: func(ctx context.Context, _ choices, _ image.Rectangle) (*imgio.Image, error) {
		close(started)
		<-ctx.Done()
		close(stopped)
		return nil, ctx.Err()
	}}
	c.session.mu.Unlock()
	address, answered := "tile/cleaned/"+c.edit(`"clean": true`).Keys["cleaned"]+"/1/0/0", make(chan int)
	go func() {
		status, _ := c.send("GET", address, "", nil)
		answered <- status
	}()
	<-started
	c.post("undo", "")
	<-stopped
	if status := <-answered; status != http.StatusConflict {
		t.Errorf("the stale tile got %d", status)
	}
}

func TestTilesAreMeansOfTheirPixels(t *testing.T) {
	c, m := serve(t, Options{}), imgio.New(tileSide+5, 6, 1)
	for i := range m.Pix {
		m.Pix[i] = float32(i%m.Width%2) * 0.8
	}
	c.upload("a.png", m)
	layer := "tile/original/" + c.idle().Document.Keys["original"]
	_, answer := c.send("GET", layer+"/4/1/0", "", nil)
	tile, err := png.Decode(strings.NewReader(answer))
	must(t, err)
	whole, _, _, _ := tile.At(0, 1).RGBA()
	cut, _, _, _ := tile.At(1, 1).RGBA()
	if tile.Bounds() != image.Rect(0, 0, 2, 2) || whole>>8 != 102 || cut != 0 {
		t.Errorf("the last tile is %v, with %d and %d", tile.Bounds(), whole>>8, cut>>8)
	}
	for _, place := range []string{"/4/2/0", "/4/-1/0", "/3/0/0", "/0/0/0", "/1/99999999999/0"} {
		if status, _ := c.send("GET", layer+place, "", nil); status != http.StatusNotFound {
			t.Errorf("%s: %d", place, status)
		}
	}
}

func TestTheStateListsTheTilesThatHoldMarks(t *testing.T) {
	c := serve(t, Options{})
	c.upload("a.png", imgio.New(3*tileSide, 40, 1))
	for _, step := range []struct{ stroke, want string }{
		{`"points": [[20, 20]]`, "[[0 0]]"},
		{`"points": [[512, 20]]`, "[[0 0] [1 0] [2 0]]"},
		{`"points": [[0, 20], [511, 20]], "erase": true`, "[[2 0]]"},
		{`"points": [[512, 20]], "erase": true`, "[]"},
	} {
		now := c.edit(`"stroke": {"radius": 3, ` + step.stroke + "}")
		if got := fmt.Sprint(now.Marked); got != step.want || (now.Command == "") != (got == "[]") {
			t.Errorf("after %s: %s, and the command %q", step.stroke, got, now.Command)
		}
	}
}

func TestOfAStackTheMiddlePageIsShown(t *testing.T) {
	c, pages := serve(t, Options{}), make([]float32, 5*20*30)
	for i := range pages {
		pages[i] = float32(i / (20 * 30))
	}
	var file bytes.Buffer
	must(t, npy.Write(&file, []int{5, 20, 30}, pages))
	warnings := c.post("upload?name=stack.npy", file.String()).Document.Warnings
	if shown := c.session.document.Pix[0]; shown != 2 || !strings.Contains(fmt.Sprint(warnings), "page 3 of 5") {
		t.Errorf("the page of value %v is shown, with %q", shown, warnings)
	}
}

func TestOfALargeImageOnlyWhatIsInSightIsCleaned(t *testing.T) {
	c, m := serve(t, Options{}), imgio.New(1300, 1000, 1)
	for i := range m.Pix {
		m.Pix[i] = float32(i%251) / 255
	}
	c.upload("a.pgm", m)
	var regions []image.Rectangle
	c.session.mu.Lock()
	c.session.analyses[""] = &analysis{part: func(_ context.Context, _ choices, region image.Rectangle) (*imgio.Image, error) {
		regions = append(regions, region)
		return plane.Crop(m, region), nil
	}}
	c.session.mu.Unlock()
	key := c.edit(`"clean": true`).Keys
	for _, place := range []string{"/1/4/2", "/1/5/3", "/2/3/2"} {
		_, cleaned := c.send("GET", "tile/cleaned/"+key["cleaned"]+place+"?sight=800,600,1300,1000", "", nil)
		if _, want := c.send("GET", "tile/original/"+key["original"]+place, "", nil); cleaned != want || !strings.Contains(want, "PNG") {
			t.Errorf("the tile %s is not that of the image", place)
		}
	}
	if len(regions) != 1 || regions[0] != image.Rect(768, 512, 1300, 1000) {
		t.Errorf("it cleaned %v", regions)
	}
}

func TestADraftGivesWayToTheWholeFill(t *testing.T) {
	const second = `"stroke": {"points": [[26, 20]], "radius": 3}`
	fillAfter := func(c client, now *shown) string {
		status, tile := c.send("GET", "tile/repair/"+now.Keys["repair"]+"/1/0/0", "", nil)
		if status != http.StatusOK {
			t.Fatalf("%d %s", status, tile)
		}
		return tile
	}
	stepwise, atOnce := serve(t, Options{}), serve(t, Options{})
	stepwise.upload("a.png", samples.Leaves(64, 64, 1, 1))
	fillAfter(stepwise, stepwise.edit(dab))

	// Under the lock, the task cannot end before the draft has been seen.
	s := stepwise.session
	s.mu.Lock()
	next, err := s.recipe().apply(change{choices: s.recipe().choices, Stroke: &stroke{Points: [][2]float64{{26, 20}}, Radius: 3}})
	must(t, err)
	s.record(next)
	r := s.recipe()
	s.mu.Unlock()
	draft, err := r.draft(t.Context())
	must(t, err)
	if kept, fresh := 20*64+19, 20*64+27; draft.Pix[kept] != r.earlier.Pix[kept] || !(draft.Pix[fresh] >= 0) || draft.Pix[fresh] == r.earlier.Pix[fresh] {
		t.Errorf("the draft has %v in the old hole and %v in the new", draft.Pix[kept], draft.Pix[fresh])
	}

	atOnce.upload("a.png", samples.Leaves(64, 64, 1, 1))
	atOnce.edit(dab)
	final := stepwise.idle().Document
	if final.Keys["repair"] == r.shownRepairKey() || fillAfter(stepwise, final) != fillAfter(atOnce, atOnce.edit(second)) {
		t.Error("the fill depends on the order of the strokes")
	}
}
