package web

import (
	"bytes"
	"errors"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"

	"chilasso/internal/format/pdf"
	"chilasso/internal/format/raster"
)

func TestAPDFIsShownAPageAtATime(t *testing.T) {
	var file bytes.Buffer
	w := pdf.NewWriter(&file)
	for _, side := range []int{32, 48} {
		m := raster.New(raster.Header{Width: side, Height: side, Channels: 1, Sample: raster.Uint(8)})
		must(t, w.Add(raster.NewRows(t.Context(), m, m.Header)))
	}
	_, err := w.Close()
	must(t, err)
	c := serve(t, Options{})
	if d := c.post("upload?name=a.pdf", file.String()).Document; !slices.Equal(d.Scans, []string{"1", "2"}) || d.Width != 32 {
		t.Fatalf("it shows %+v", d)
	}
	for _, index := range []string{"1", "0", "1"} { // the upload outlasts each
		c.post("turn/"+index, "")
	}
	c.edit(`"clean": false`)
	d := c.edit(`"stroke": {"points": [[9, 9]], "radius": 2}`)
	if d.Scan != 1 || d.Width != 48 || !strings.Contains(d.Command, "inpaint a.pdf --pages 2 --mask") || !strings.HasSuffix(d.Command, ".pdf") {
		t.Errorf("it shows %+v", d)
	}
	if status, _ := c.send("POST", "turn/2", "", nil); status == http.StatusOK {
		t.Error("it turned past the end")
	}
}

func TestAnAnswerThatHasBegunGetsNoSecondStatus(t *testing.T) {
	got := httptest.NewRecorder()
	handler(func(w http.ResponseWriter, _ *http.Request) error {
		_, _ = w.Write([]byte("half"))
		return errors.New("the tab was closed")
	}).ServeHTTP(got, httptest.NewRequest("GET", "/", nil))
	if got.Body.String() != "half" {
		t.Errorf("the answer is %q", got.Body)
	}
}
