package web_test

import (
	"net/http"
	"os"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/internal/testkit/program"
)

const (
	token = "the-secret-token"
	// hostile is a file name that would run a script if a page took it for markup.
	hostile = `<img src=x onerror=alert(1)>'&amp;.lp`
)

func TestClusterDashboard(t *testing.T) {
	data := t.TempDir()
	flags := []string{"--slots", "2", "--token", token}
	server := program.Serve(t, data, flags...)
	b := startBrowser(t)

	b.do(chromedp.Navigate(server.URL))
	b.fill("#token", "a guess\r")
	b.sees("#refused", "did not accept")
	b.fill("#token", token+"\r")
	b.sees("main", "No jobs yet")
	b.press("Workers")
	b.sees("td", "0 of 2")

	// The coordinator refuses this file long before the browser has sent it all.
	b.press("Submit")
	b.choose(program.WriteFile(t, hostile, "NAME bad\nROWS\n <b> row\n"+strings.Repeat("* padding\n", 3<<20)))
	b.press("Submit")
	b.sees("form .notice", hostile+":3")
	b.sees("form pre", "3 |  <b> row")

	model, err := os.ReadFile(program.Endless(t))
	if err != nil {
		t.Fatal(err)
	}
	b.choose(program.WriteFile(t, hostile, string(model)))
	b.fill("[name=options]", "no_such_option=1\t")
	b.press("Submit")
	b.sees("form .notice", "no_such_option")
	b.fill("[name=options]", "presolve = on")
	b.fill("[name=time_limit]", "1h30m\r")
	b.sees("h1", hostile)
	b.sees(".figures", "limit 1h 30m")
	b.sees(".pairs", "presolveon")
	b.until(`[".uplot canvas", ".tree circle", ".lane rect", "td progress:not([value='0'])"].every((s) => document.querySelector(s))`)

	b.press("Pause")
	b.sees(".heading", "paused")
	b.until(`document.activeElement.textContent === "Resume"`)

	server.Stop()
	b.sees("#connection", "does not answer")
	b.sees("h1", hostile)
	server = program.Serve(t, data, append(flags, "--listen", server.Address())...)
	b.until(`document.querySelector("#connection").textContent === ""`)

	b.press("Resume")
	b.sees(".heading", "running")
	b.press("Cancel job")
	b.sees("dialog", hostile)
	b.press("Cancel job")
	b.sees(".heading", "cancelled")
	b.press("Download solution")
	solution := program.WriteFile(t, "downloaded.sol", b.downloaded("*.sol"))
	program.Run(t, "check", program.Endless(t), solution).Expect(t, 0)

	b.press("Jobs")
	b.sees("td", hostile)
	b.until(`!document.querySelector("main img, main b")`)
	b.until(`[location.href, ...performance.getEntriesByType("resource").map((entry) => entry.name)].every((url) =>
		url.startsWith(%s) && !url.includes(%s))`, server.URL, token)
	b.press(hostile)
	b.press("Delete")
	b.sees("dialog", "cannot be undone")
	b.press("Delete")
	b.sees("main", "No jobs yet")

	b.press("Submit")
	b.choose(program.Example("villages.stp"))
	b.press("Submit")
	b.sees(".heading", "optimal")
	b.until(`document.querySelector("img.plot")?.naturalWidth > 0`)

	useCampaigns(t, b, server)

	b.press("Forget token")
	b.sees("h1", "needs a token")
}

func useCampaigns(t *testing.T, b *browser, server program.Server) {
	list := program.WriteFile(t, "<b>set.test", program.Example("workshop.lp")+"\n")
	start := func(flags ...string) {
		args := []string{"campaign", "run", list, "--time-limit", "1h", "--out", t.TempDir(), "--detach", "--token", token}
		server.Run(t, append(args, flags...)...).Expect(t, 0)
	}
	open := func(status string) {
		b.press("Campaigns")
		b.until(`[...document.querySelectorAll("tbody tr")].some((row) =>
			row.textContent.includes("<b>set") && row.textContent.includes(%s) && (row.querySelector("a").click(), true))`, status)
		b.sees("h1", "<b>set")
	}

	start("--solu", program.WriteFile(t, "wrong.solu", "=opt= workshop 1000\n"))
	open("finished")
	b.sees(".notice", "1 run gave a wrong answer")
	b.press("Download report")
	if report := b.downloaded("*.html"); !strings.Contains(report, "workshop") {
		t.Errorf("the report begins %.200q", report)
	}
	b.press("workshop")
	b.sees(".figures", "1521")

	// These runs want more slots than there are, so they only fill the table.
	start("--seeds", "120", "--slots", "99")
	open("running")
	b.press("Next")
	b.sees(".pager", "51–100 of 120")
	b.press("Seed")
	b.press("Seed")
	b.sees("tbody tr:first-child", "119")
	b.fill("[type=search]", "no such run")
	b.sees("main", "Nothing matches")
	b.press("Cancel campaign")
	b.sees("dialog", "recorded runs remain")
	b.press("Cancel campaign")
	b.sees(".heading", "cancelled")
	b.press("Delete")
	b.sees("dialog", "cannot be undone")
	b.press("Delete")
	b.sees("h1", "Campaigns")
	b.until(`document.querySelectorAll("tbody tr").length === 1`)
}

func TestLocalDashboard(t *testing.T) {
	b := startBrowser(t)
	run := program.Start(t, "solve", program.Endless(t), "--slots", "1", "--web", "--json")
	address := run.Await(`Dashboard: (http://127\.0\.0\.1:\d+)\n`)[1]
	b.do(chromedp.Navigate(address))
	b.sees("button", "Download solution")

	reply, err := http.Get(address)
	if err != nil {
		t.Fatal(err)
	}
	defer reply.Body.Close()
	if policy := reply.Header.Get("Content-Security-Policy"); !strings.HasPrefix(policy, "default-src 'none'") || strings.Contains(policy, "unsafe") {
		t.Errorf("the page has the policy %q", policy)
	}
	api, err := client.New(address)
	if err != nil {
		t.Fatal(err)
	}
	jobs, err := api.Jobs(t.Context())
	if err != nil || len(jobs) != 1 {
		t.Fatalf("the jobs are %v, %v", jobs, err)
	}
	_, submitErr := api.Submit(t.Context(), client.Spec{}, strings.NewReader("Minimize\n x\nEnd\n"), nil)
	for _, err := range []error{submitErr, api.Delete(t.Context(), jobs[0].ID)} {
		if client.CodeOf(err) != client.CodeConflict {
			t.Errorf("a local run answered a change to its set of jobs with %v", err)
		}
	}

	b.press("Cancel job")
	b.sees("dialog", "for good")
	b.press("Cancel job")
	if job := program.JSON[client.Job](t, run.Wait().Expect(t, 0)); job.Status != client.StatusCancelled || job.Objective == nil {
		t.Errorf("the run ended %s with objective %v", job.Status, job.Objective)
	}
	b.sees("#connection", "has exited")
	b.sees(".heading", "cancelled")
}
