package browsertest

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/browser"
	"github.com/chromedp/cdproto/input"
	cdppage "github.com/chromedp/cdproto/page"
	"github.com/chromedp/chromedp"
)

// patience bounds a step that hangs; no test measures speed.
const patience = 40 * time.Second

// tab is the page in Chromium, used with mouse and keyboard.
type tab struct {
	t         *testing.T
	ctx       context.Context
	downloads string
}

func startChromium(t *testing.T) context.Context {
	t.Helper()
	path, err := exec.LookPath("chromium")
	if err != nil {
		t.Skip("chromium is not on the PATH")
	}
	ctx, stopAllocator := chromedp.NewExecAllocator(context.Background(), append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(path), chromedp.DisableGPU, chromedp.WindowSize(1366, 768), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"))...)
	ctx, stopBrowser := chromedp.NewContext(ctx)
	t.Cleanup(func() { stopBrowser(); stopAllocator() })
	must(t, chromedp.Do(ctx))
	return ctx
}

// openTab loads an address. An exception in the page's script fails the test; -artifacts keeps a screenshot of a failure.
func openTab(chromium context.Context, t *testing.T, url string) *tab {
	t.Helper()
	ctx, stop := chromedp.NewContext(chromium)
	b := &tab{t, ctx, t.TempDir()}
	must(t, chromedp.Do(ctx))
	messages, done := chromedp.Console(ctx), make(chan struct{})
	go func() {
		defer close(done)
		for m, err := range messages {
			if err == nil && (m.Exception != nil || m.Source == "security") {
				t.Errorf("the page failed: %s", m.Text)
			}
		}
	}()
	t.Cleanup(func() {
		if t.Failed() {
			shot, _ := chromedp.Run(b.step(), chromedp.CaptureScreenshot())
			_ = os.WriteFile(filepath.Join(t.ArtifactDir(), "page.png"), shot, 0o600)
		}
		stop()
		<-done
	})
	_, err := chromedp.CallBrowser(ctx, browser.SetDownloadBehavior,
		browser.SetDownloadBehaviorParams{Behavior: browser.SetDownloadBehaviorBehaviorAllow, DownloadPath: b.downloads})
	must(t, err)
	b.do(chromedp.Navigate(url))
	b.settle()
	return b
}

// step returns the context of one step.
func (b *tab) step() context.Context {
	ctx, stop := context.WithTimeout(b.ctx, patience)
	time.AfterFunc(patience, stop)
	return ctx
}

func (b *tab) do(actions ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	must(b.t, chromedp.Do(b.step(), actions...))
}

func evaluate[T any](b *tab, format string, args ...any) T {
	b.t.Helper()
	value, err := chromedp.Run(b.step(), chromedp.Evaluate[T](fmt.Sprintf(format, args...), chromedp.EvalAwaitPromise))
	must(b.t, err)
	return value
}

// settle waits until the page has nothing left to do.
func (b *tab) settle() {
	b.t.Helper()
	evaluate[bool](b, `(async () => {
		do await new Promise((resume) => setTimeout(resume, 20)); while (document.body.ariaBusy !== "false");
		return true;
	})()`)
}

func (b *tab) text(selector string) string {
	b.t.Helper()
	return evaluate[string](b, `(e => e.checkVisibility() ? e.textContent : "")(document.querySelector(%q))`, selector)
}

func (b *tab) expect(selector, want string) {
	b.t.Helper()
	if got := b.text(selector); !strings.Contains(got, want) {
		b.t.Fatalf("%s says %q, want %q in it; the problem shown is %q", selector, got, want, b.text("#problem-text"))
	}
}

func (b *tab) click(selector string) {
	b.t.Helper()
	b.do(chromedp.Click(chromedp.CSS(selector)))
	b.settle()
}

func (b *tab) press(keys string, modifiers ...chromedp.Modifier) {
	b.t.Helper()
	b.do(chromedp.KeyEvent(keys, chromedp.KeyModifiers(modifiers...)))
	b.settle()
}

// drop drags a file onto the page.
func (b *tab) drop(path string) {
	b.t.Helper()
	data := &input.DragData{Items: []*input.DragDataItem{}, Files: []string{path}, DragOperationsMask: 1}
	for _, step := range []input.DispatchDragEventType{input.DispatchDragEventTypeDragEnter, input.DispatchDragEventTypeDragOver, input.DispatchDragEventTypeDrop} {
		_, err := chromedp.Call(b.step(), input.DispatchDragEvent, input.DispatchDragEventParams{Type: step, X: 300, Y: 300, Data: data})
		must(b.t, err)
	}
	b.settle()
}

// choose sets a list's value, as picking from its menu does.
func (b *tab) choose(selector, value string) {
	b.t.Helper()
	evaluate[bool](b, `Object.assign(document.querySelector(%q), {value: %q}).dispatchEvent(new Event("change"))`, selector, value)
	b.settle()
}

// placeOf returns where a point of the image lies in the window.
func (b *tab) placeOf(x, y float64) (float64, float64) {
	b.t.Helper()
	at := evaluate[[3]float64](b, `import("./camera.js").then(({camera, origin}) => {
		const box = document.querySelector("#canvas").getBoundingClientRect();
		return [box.left + origin()[0], box.top + origin()[1], camera.zoom];
	})`)
	return at[0] + x*at[2], at[1] + y*at[2]
}

// clickAt clicks on a point of the image.
func (b *tab) clickAt(x, y float64) {
	b.t.Helper()
	b.do(chromedp.MouseClickXY(b.placeOf(x, y)))
	b.settle()
}

// drag moves the mouse with its button down between two points of the image.
func (b *tab) drag(x0, y0, x1, y1 float64) {
	b.t.Helper()
	x0, y0 = b.placeOf(x0, y0)
	x1, y1 = b.placeOf(x1, y1)
	b.do(chromedp.DragAndDropXY(x0, y0, x1, y1, 3))
	b.settle()
}

// seen returns the red channel of the image as it is on the screen at actual size.
func (b *tab) seen() []float32 {
	b.t.Helper()
	b.press("0")
	return evaluate[[]float32](b, `Promise.all([import("./camera.js"), import("./store.js")]).then(([{origin}, {store}]) => {
		const {width, height} = store.state.document;
		const {data} = document.querySelector("#canvas").getContext("2d").getImageData(...origin(), width, height);
		return Array.from({length: width * height}, (_, i) => data[4 * i] / 255);
	})`)
}

// expectSeen compares the screen with an image, allowing for rounding to 8 bits and for blending in 8 bits.
func (b *tab) expectSeen(what string, want []float32) {
	b.t.Helper()
	seen := b.seen()
	if _, most := levels(seen, want); most > 2 {
		var places []int
		for i := range seen {
			if _, own := levels(seen[i:i+1], want[i:]); own > 2 {
				places = append(places, i)
			}
		}
		b.t.Errorf("the screen is up to %.1f levels from %s, in %d pixels from index %d to %d", most, what, len(places), places[0], places[len(places)-1])
	}
}

// downloaded waits for a download, and moves it to a folder of its own. Chromium saves no < or > in a name.
func (b *tab) downloaded(name string) string {
	b.t.Helper()
	from, to := filepath.Join(b.downloads, strings.NewReplacer("<", "_", ">", "_").Replace(name)), filepath.Join(b.t.TempDir(), name)
	for ctx := b.step(); ; {
		if info, err := os.Stat(from); err == nil && info.Size() > 0 {
			must(b.t, os.Rename(from, to))
			return to
		}
		must(b.t, chromedp.Do(ctx, chromedp.Sleep(20*time.Millisecond)))
	}
}

// save presses Save, fetches the named files, of which the first comes unasked, and returns their paths.
func (b *tab) save(names ...string) (paths []string) {
	b.t.Helper()
	b.click("#save")
	b.expect("#saved-name", names[0])
	for i, name := range names {
		if i > 0 {
			b.click(fmt.Sprintf("#saved a[download=%q]", name))
		}
		paths = append(paths, b.downloaded(name))
	}
	b.click("#saved-done")
	return paths
}

// reload loads the page again, and reports whether it asked first.
func (b *tab) reload() (asked bool) {
	b.t.Helper()
	ctx, stop := context.WithCancel(b.ctx)
	questions, done := chromedp.Events(ctx, cdppage.JavascriptDialogOpening), make(chan struct{})
	go func() {
		defer close(done)
		for _, err := range questions {
			if err == nil {
				asked = true
				_, _ = chromedp.Call(ctx, cdppage.HandleJavaScriptDialog, cdppage.HandleJavaScriptDialogParams{Accept: true})
			}
		}
	}()
	b.do(chromedp.Reload())
	stop()
	<-done
	b.settle()
	return asked
}
