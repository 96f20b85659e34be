package console

import (
	"context"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strings"
	"sync"
	"time"
	"unicode/utf8"

	"golang.org/x/term"

	"github.com/coppice-solver/coppice/client"
)

const (
	// redraw is the time between two looks at the job. A state that lasts less may never be shown.
	redraw = 200 * time.Millisecond
	// logEvery is the time between two state lines in a log. It grows with the job's age, up to logAtLeast,
	// so that a night's log stays readable.
	logEvery, logAtLeast = 5 * time.Second, time.Minute
	// staleAfter is how long the clock runs on without word from the job.
	staleAfter = 10 * time.Second
	eraseLine  = "\r\x1b[K"
)

// Progress follows one job: with one live line on a terminal, and with plain log lines anywhere else.
// Its methods may be called concurrently.
type Progress struct {
	out io.Writer
	// width gives the terminal's columns, and is nil for a log.
	width func() int
	stop  func()
	done  chan struct{}

	mu sync.Mutex
	// job is as it stood at the time updated.
	job             client.Job
	updated, logged time.Time
	// best is the objective of the last improvement logged, and halted the halt of the last state.
	best   *float64
	halted string
	warned []string
	drawn  bool
}

// IsTerminal reports whether w is a terminal.
func IsTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

// NewProgress starts a display, which Close must end.
func NewProgress(out io.Writer) *Progress {
	ctx, stop := context.WithCancel(context.Background())
	p := &Progress{out: out, stop: stop, done: make(chan struct{})}
	if IsTerminal(out) && os.Getenv("TERM") != "dumb" {
		descriptor := int(out.(*os.File).Fd())
		p.width = func() int {
			if columns, _, err := term.GetSize(descriptor); err == nil && columns > 0 {
				return columns
			}
			return 80
		}
	}
	go p.keepTime(ctx)
	return p
}

func (p *Progress) keepTime(ctx context.Context) {
	defer close(p.done)
	tick := time.NewTicker(redraw)
	defer tick.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-tick.C:
			p.mu.Lock()
			p.show()
			p.mu.Unlock()
		}
	}
}

// Close removes the live line. It may be called twice, and Write still works afterwards.
func (p *Progress) Close() {
	p.stop()
	<-p.done
	p.mu.Lock()
	defer p.mu.Unlock()
	p.erase()
}

// Write prints whole lines above the live line, so that a logger can share the terminal.
func (p *Progress) Write(lines []byte) (int, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.erase()
	return p.out.Write(lines)
}

// Update shows a new state of the job.
func (p *Progress) Update(job client.Job) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.updated.IsZero() {
		p.println(fmt.Sprintf("%s: %s, %s", job.Name, job.Kind, job.Instance.Description))
		p.logged = time.Now()
	}
	for _, warning := range job.Warnings {
		if !slices.Contains(p.warned, warning) {
			p.warned = append(p.warned, warning)
			p.println("warning: " + warning)
		}
	}
	if p.width == nil {
		p.logImprovements(job)
	}
	p.job, p.updated = job, time.Now()
}

// logImprovements goes by value and not by position, because thinning rewrites the history.
func (p *Progress) logImprovements(job client.Job) {
	sign := 1.0
	if job.Sense == client.Maximize {
		sign = -1
	}
	for _, point := range job.History {
		if point.Objective != nil && (p.best == nil || sign**point.Objective < sign**p.best) {
			p.best = point.Objective
			p.println(fmt.Sprintf("%8s  solution %s  bound %s  by %s",
				clock(point.Seconds), Number(point.Objective), digits(point.Bound, 9), point.Source))
		}
	}
}

// show draws the live line, or logs the state if that has changed or is due. The caller holds mu.
func (p *Progress) show() {
	job := p.job
	if p.updated.IsZero() || job.Status.Ended() {
		return
	}
	age := time.Since(p.updated)
	if halt(job) == "" {
		job.Seconds += min(age, staleAfter).Seconds()
	}
	if p.width != nil {
		// A full line would make some terminals wrap.
		fmt.Fprint(p.out, eraseLine+stateLine(job, p.width()-1))
		p.drawn = true
		return
	}
	interval := min(max(logEvery, time.Duration(job.Seconds/30)*time.Second), logAtLeast)
	if halt(job) != p.halted || p.halted == "" && age < staleAfter && time.Since(p.logged) >= interval {
		p.logged, p.halted = time.Now(), halt(job)
		p.println(strings.Repeat(" ", max(0, 8-len(clock(job.Seconds)))) + stateLine(job, math.MaxInt))
	}
}

func (p *Progress) println(line string) {
	p.erase()
	fmt.Fprintln(p.out, Clean(line))
}

func (p *Progress) erase() {
	if p.drawn {
		fmt.Fprint(p.out, eraseLine)
		p.drawn = false
	}
}

// halt says why a job stands still, or is empty.
func halt(job client.Job) string {
	switch {
	case job.Waiting != "":
		return fmt.Sprintf("%s: %s", job.Status, job.Waiting)
	case job.Status == client.StatusPaused:
		return string(job.Status)
	}
	return ""
}

// stateLine fits a job's state into width columns. It gives up digits and letters first, and then the fields that come last.
func stateLine(job client.Job, width int) string {
	fits := func(fields []string) bool { return utf8.RuneCountInString(strings.Join(fields, "  ")) <= width }
	fields := stateFields(job, 9, 40)
	if !fits(fields) {
		fields = stateFields(job, 6, 8)
	}
	// Half a number would mislead, so its field goes whole. The reason for a halt is cut short instead.
	keep := 1
	if halt(job) != "" {
		keep++
	}
	for len(fields) > keep && !fits(fields) {
		fields = fields[:len(fields)-1]
	}
	line := []rune(Clean(strings.Join(fields, "  ")))
	return string(line[:min(len(line), max(0, width))])
}

func stateFields(job client.Job, significant, letters int) []string {
	fields := []string{clock(job.Seconds)}
	if why := halt(job); why != "" {
		fields = append(fields, why)
	}
	fields = append(fields, "best "+digits(job.Objective, significant), "bound "+digits(job.Bound, significant),
		"gap "+percent(job.Gap), fmt.Sprintf("open %d", job.OpenNodes),
		fmt.Sprintf("slots %d/%d", job.BusySlots, max(job.BusySlots, job.AllottedSlots)))
	if job.Source != "" {
		fields = append(fields, fmt.Sprintf("by %.*s", letters, job.Source))
	}
	return fields
}
