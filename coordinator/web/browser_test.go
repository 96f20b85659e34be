package web_test

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	protocol "github.com/chromedp/cdproto/browser"
	"github.com/chromedp/chromedp"

	"github.com/coppice-solver/coppice/internal/testkit"
	"github.com/coppice-solver/coppice/internal/testkit/chromium"
)

// browser is a tab of headless Chromium. An exception in it, or a breach of the page's policy, fails the test.
type browser struct {
	t         *testing.T
	ctx       context.Context
	downloads string
}

func startBrowser(t *testing.T) *browser {
	t.Helper()
	b := &browser{t: t, downloads: t.TempDir()}
	allocator, release := chromedp.NewExecAllocator(context.Background(), chromium.Options(t)...)
	ctx, closeTab := chromedp.NewContext(allocator)
	b.ctx = ctx
	messages, heard := chromedp.Console(ctx), make(chan struct{})
	go func() {
		defer close(heard)
		for message, err := range messages {
			if err != nil {
				return
			}
			// A refused request is logged as well, and the tests cause some.
			if message.Source != "network" && (message.IsException() || message.Type == "error") {
				t.Errorf("the browser says: %v", message)
			}
		}
	}()
	t.Cleanup(func() {
		if t.Failed() {
			text, _ := chromedp.Run(ctx, chromedp.Evaluate[string]("document.body.innerText"))
			t.Logf("the page shows:\n%s", text)
		}
		closeTab()
		release()
		<-heard
	})
	_, err := chromedp.CallBrowser(ctx, protocol.SetDownloadBehavior, protocol.SetDownloadBehaviorParams{Behavior: "allow", DownloadPath: b.downloads})
	if err != nil {
		t.Fatal(err)
	}
	return b
}

func (b *browser) do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	ctx, cancel := context.WithTimeout(b.ctx, testkit.Deadline)
	defer cancel()
	if err := chromedp.Do(ctx, steps...); err != nil {
		b.t.Fatal(err)
	}
}

// until waits for a JavaScript expression to be true. Each %s in it stands for one of the texts, quoted.
func (b *browser) until(format string, texts ...any) {
	b.t.Helper()
	for i, text := range texts {
		texts[i], _ = json.Marshal(text)
	}
	expression := fmt.Sprintf(format, texts...)
	testkit.Eventually(b.t, expression, func() bool {
		holds, err := chromedp.Run(b.ctx, chromedp.Evaluate[bool]("Boolean("+expression+")"))
		return err == nil && holds
	})
}

// sees waits until a visible element holds a text.
func (b *browser) sees(selector, text string) {
	b.t.Helper()
	b.until(`[...document.querySelectorAll(%s)].some((e) => e.checkVisibility() && e.textContent.includes(%s))`, selector, text)
}

// press uses the keyboard on the link or button with a label. While a dialog is open, only its own can take the focus.
func (b *browser) press(label string) {
	b.t.Helper()
	b.until(`[...document.querySelectorAll("a, button")].reverse().some((e) =>
		e.textContent === %s && (e.focus(), document.activeElement === e))`, label)
	b.do(chromedp.KeyEvent("\r"))
}

func (b *browser) fill(selector, text string) {
	b.t.Helper()
	b.until(`(e => (e.focus(), e.select(), document.activeElement === e))(document.querySelector(%s))`, selector)
	b.do(chromedp.KeyEvent(text))
}

func (b *browser) choose(path string) {
	b.t.Helper()
	b.do(chromedp.SetUploadFiles(chromedp.CSS("[name=file]"), []string{path}))
}

// downloaded waits for a file that matches a pattern, and returns its content.
func (b *browser) downloaded(pattern string) string {
	b.t.Helper()
	var content []byte
	testkit.Eventually(b.t, "the browser saves "+pattern, func() bool {
		if paths, _ := filepath.Glob(filepath.Join(b.downloads, pattern)); len(paths) == 1 {
			content, _ = os.ReadFile(paths[0])
		}
		return len(content) > 0
	})
	return string(content)
}
