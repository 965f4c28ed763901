package browsertest

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"chilasso/internal/format/pdf"
	"chilasso/internal/format/raster"
)

// connections is how many a browser opens to one host.
const connections = 6

func TestManyTabsFollowThePagesOfAPDF(t *testing.T) {
	if testing.Short() {
		t.Skip("it builds the program and starts a browser")
	}
	var file bytes.Buffer
	w, folder := pdf.NewWriter(&file), t.TempDir()
	for _, side := range []int{32, 48} {
		m := raster.New(raster.Header{Width: side, Height: side, Channels: 1, Sample: raster.Uint(8)})
		must(t, w.Add(raster.NewRows(t.Context(), m, m.Header)))
	}
	_, err := w.Close()
	must(t, err)
	must(t, os.WriteFile(filepath.Join(folder, "a.pdf"), file.Bytes(), 0o600))

	chromium, url := startChromium(t), startProgram(t, folder, "a.pdf")
	var tabs []*tab
	for range connections + 1 {
		tabs = append(tabs, openTab(chromium, t, url))
	}
	last := tabs[connections]
	last.expect("#facts", "32 × 32")
	evaluate[bool](last, `(s => (s.selectedIndex = 1, s.dispatchEvent(new Event("change"))))(document.getElementById("scans"))`)
	last.settle()
	last.expect("#facts", "48 × 48")
	evaluate[bool](tabs[0], `import("./store.js").then(async ({ store }) => {
		while (store.state.document.width !== 48) await new Promise((resume) => setTimeout(resume, 20));
		return true;
	})`) // or the step runs out of time
}
