// Package chromium says how tests start a browser.
package chromium

import (
	"os"
	"os/exec"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/coppice-solver/coppice/internal/testkit"
)

// Options start a headless Chromium. The test is skipped if there is none.
func Options(tb testing.TB) []chromedp.ExecAllocatorOption {
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome"} {
		if path, err := exec.LookPath(name); err == nil {
			return append(chromedp.DefaultExecAllocatorOptions[:],
				chromedp.ExecPath(path), chromedp.StartTimeout(testkit.Deadline), chromedp.WindowSize(1280, 900),
				chromedp.DisableGPU, chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
				// Chromium does not start as root with its sandbox.
				chromedp.Flag("no-sandbox", os.Geteuid() == 0))
		}
	}
	tb.Skip("no chromium on the PATH; scripts/test installs it")
	return nil
}
