package report

import (
	"bytes"
	"context"
	"encoding/json"
	"html"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"
)

// probe runs after the page has loaded, drags the slider, and leaves what it saw in the title.
const probe = `<script>
addEventListener("load", () => {
  const input = document.querySelector(".slider input");
  const [after, before] = document.querySelectorAll(".slider img");
  input.scrollIntoView();
  const box = after.getBoundingClientRect();
  const showsBefore = () => document.elementsFromPoint(box.left + 0.7 * box.width, box.top + 10).includes(before);
  const atFirst = showsBefore();
  input.value = 90;
  input.dispatchEvent(new Event("input"));
  document.title = JSON.stringify({
    Images: document.images.length,
    Broken: [...document.images].filter(i => !i.naturalWidth || !i.src.startsWith("data:")).length,
    Injected: document.querySelectorAll("#injected").length,
    Overflows: document.documentElement.scrollWidth > innerWidth,
    BeforeAtFirst: atFirst,
    BeforeAfterDrag: showsBefore(),
    Text: document.body.innerText,
  });
  scrollTo(0, 0);
});
</script>`

// With -artifacts the page and a screenshot of it are kept.
func TestPageInChromium(t *testing.T) {
	browser, err := exec.LookPath("chromium")
	if err != nil {
		t.Skip("chromium is not on the PATH")
	}
	var page bytes.Buffer
	if err := fullPage().Write(&page); err != nil {
		t.Fatal(err)
	}
	file := filepath.Join(t.ArtifactDir(), "page.html")
	if err := os.WriteFile(file, append(page.Bytes(), probe...), 0o600); err != nil {
		t.Fatal(err)
	}

	dom := load(t, browser, file)
	title := regexp.MustCompile(`<title>(.*)</title>`).FindStringSubmatch(dom)
	var seen struct {
		Images, Broken, Injected                  int
		Overflows, BeforeAtFirst, BeforeAfterDrag bool
		Text                                      string
	}
	if title == nil || json.Unmarshal([]byte(html.UnescapeString(title[1])), &seen) != nil {
		t.Fatalf("the probe did not run; the title is %q", title)
	}
	if want := strings.Count(page.String(), "<img "); seen.Images != want || seen.Broken > 0 {
		t.Errorf("%d images of which %d are broken, want %d whole ones", seen.Images, seen.Broken, want)
	}
	if seen.Injected > 0 || !strings.Contains(seen.Text, awkwardName) {
		t.Errorf("a name was read as markup; the page says\n%s", seen.Text)
	}
	if seen.Overflows {
		t.Error("the page is wider than the window")
	}
	if seen.BeforeAtFirst || !seen.BeforeAfterDrag {
		t.Errorf("at 70%% of the width, before shows: %v with the divider at 50%%, %v at 90%%", seen.BeforeAtFirst, seen.BeforeAfterDrag)
	}
}

// load opens a file in the browser, with its own network traffic off, and returns the document.
func load(t *testing.T, browser, file string) string {
	t.Helper()
	args := []string{
		"--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
		"--disable-component-update", "--disable-sync", "--host-resolver-rules=MAP * ~NOTFOUND",
		"--user-data-dir=" + t.TempDir(), "--window-size=1000,2400", "--screenshot=" + file + ".png", "--dump-dom",
	}
	if os.Geteuid() == 0 {
		args = append(args, "--no-sandbox") // it does not start as root otherwise
	}
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	var log bytes.Buffer
	cmd := exec.CommandContext(ctx, browser, append(args, (&url.URL{Scheme: "file", Path: file}).String())...)
	cmd.Stderr = &log
	dom, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s", browser, err, &log)
	}
	return string(dom)
}
