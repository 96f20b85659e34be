package report

import (
	"context"
	"os"
	"path/filepath"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/coppice-solver/coppice/internal/testkit"
	"github.com/coppice-solver/coppice/internal/testkit/chromium"
)

func TestALargePageShowsLittleAndReachesEverything(t *testing.T) {
	page, err := Analyse(many(110, 1)).Page()
	path := filepath.Join(t.TempDir(), PageFile)
	if err != nil || os.WriteFile(path, page, 0o600) != nil {
		t.Fatal("cannot make the page:", err)
	}
	allocator, release := chromedp.NewExecAllocator(context.Background(), chromium.Options(t)...)
	defer release()
	ctx, closeTab := chromedp.NewContext(allocator)
	defer closeTab()
	if err := chromedp.Do(ctx, chromedp.Navigate("file://"+path)); err != nil {
		t.Fatal(err)
	}
	const names = `const one = s => document.querySelector(s), count = s => document.querySelectorAll(s).length;`
	for _, step := range []struct{ act, outcome string }{
		{``, `count("#runs tbody tr") === 100 && count("#gallery figure") === 24 && one("#runs output").value === "1 to 100 of 440"`},
		{`one("#runs [data-step='1']").click()`, `one("#runs td").textContent === "i25"`},
		{`one("#runs th:nth-child(6)").click(); one("#runs th:nth-child(6)").click()`, `one("#runs td").textContent === "i109"`},
		{`one("#runs input").value = "i107 opt"; one("#runs input").dispatchEvent(new Event("input"))`, `count("#runs tbody tr") === 4`},
		{`one("#runs td a").click()`, `one(".chosen figcaption")?.textContent === "i107" && count(".chosen svg svg path") === 8`},
		{`one("#summary th").click(); one("#summary th").click()`, `one("#summary td").textContent === "d"`},
	} {
		if _, err := chromedp.Run(ctx, chromedp.Evaluate[bool]("{"+names+step.act+"; true}")); err != nil {
			t.Fatal(step.act, err)
		}
		testkit.Eventually(t, step.outcome, func() bool {
			holds, err := chromedp.Run(ctx, chromedp.Evaluate[bool]("{"+names+step.outcome+"}"))
			return err == nil && holds
		})
	}
}
