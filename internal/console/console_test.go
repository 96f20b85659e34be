package console

import (
	"math"
	"strings"
	"testing"
	"testing/synctest"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/coppice-solver/coppice/client"
)

func running() client.Job {
	return client.Job{
		ID: "j1", Name: "plan.lp", Kind: "mip", Status: client.StatusRunning, Sense: client.Maximize, Seconds: 12.34,
		Objective: new(1234.56789012), Bound: new(1300.12345678), Gap: new(0.0531), Source: "local_branching",
		OpenNodes: 17, BusySlots: 3, AllottedSlots: 4, Instance: client.Instance{Description: "3 rows"},
	}
}

func TestTheLineFitsEveryWidthAndNeverCutsANumber(t *testing.T) {
	full := "12.3s  best 1234.56789  bound 1300.12346  gap 5.31%  open 17  slots 3/4  by local_branching"
	if got := stateLine(running(), 100); got != full {
		t.Errorf("got %q", got)
	}
	short := "12.3s  best 1234.57  bound 1300.12  gap 5.31%  open 17  slots 3/4  by local_br  "
	if got := stateLine(running(), 79); got+"  " != short {
		t.Errorf("an ordinary terminal shows %q", got)
	}
	for width := 5; width < len(full); width++ {
		line := stateLine(running(), width)
		if utf8.RuneCountInString(line) > width || !strings.HasPrefix(short, line+"  ") {
			t.Errorf("width %d: %q", width, line)
		}
	}
}

func TestNumbersKeepTheirMeaning(t *testing.T) {
	for got, want := range map[string]string{
		Number(nil): "-", Number(new(math.Copysign(0, -1))): "0", Number(new(7349.999999999999)): "7350",
		Number(new(1234567890123.0)): "1234567890123", Number(new(1e-7)): "1e-07", digits(new(1234567.0), 6): "1234567",
		percent(new(0.0)): "0%", percent(new(3e-7)): "3e-05%", percent(new(0.125)): "12.50%", clock(3725): "1h2m5s",
	} {
		if got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestALogHasEachImprovementOnceAndTheStateNowAndThen(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var log strings.Builder
		progress := NewProgress(&log)
		job := running()
		job.Warnings = []string{"an odd bound"}
		job.History = []client.Point{{Seconds: 1, Bound: new(2000.0)}, {Seconds: 2, Objective: new(5.0), Source: "root"}}
		progress.Update(job)
		// The bound's entry has been thinned away, and two solutions came at once.
		job.History = append(job.History[1:], client.Point{Seconds: 3, Objective: new(6.0), Source: "rins"},
			client.Point{Seconds: 4, Objective: new(7.0), Source: "rens"}, client.Point{Seconds: 5, Objective: new(7.0)})
		progress.Update(job)
		time.Sleep(logEvery + redraw/2)
		job.Waiting = "no worker"
		progress.Update(job)
		time.Sleep(time.Hour)
		progress.Close()

		const state = "best 1234.56789  bound 1300.12346  gap 5.31%  open 17  slots 3/4  by local_branching\n"
		want := "plan.lp: mip, 3 rows\nwarning: an odd bound\n" +
			"   2.00s  solution 5  bound -  by root\n   3.00s  solution 6  bound -  by rins\n   4.00s  solution 7  bound -  by rens\n" +
			"   17.3s  " + state + "   12.3s  running: no worker  " + state
		if log.String() != want {
			t.Errorf("got\n%swant\n%s", &log, want)
		}
	})
}

func TestUsersTextCannotSteerATerminal(t *testing.T) {
	const hostile = "a\x1b[2J\r\n\t\u009b\u202e\x9bé"
	job := running()
	job.Name, job.Source, job.Waiting, job.Reason, job.Warnings = hostile, hostile, hostile, hostile, []string{hostile}
	var out strings.Builder
	progress := NewProgress(&out)
	progress.Update(job)
	progress.Close()
	_, _, _ = Summary(&out, job), Jobs(&out, []client.Job{job}), Workers(&out, []client.Worker{{Host: hostile}})
	text := out.String() + stateLine(job, 200)
	steers := strings.ContainsFunc(text, func(r rune) bool { return r != '\n' && !unicode.IsPrint(r) })
	if steers || !utf8.ValidString(text) || strings.Count(text, "a?[2J?????\ufffdé") != 10 {
		t.Errorf("got %q", text)
	}
}
