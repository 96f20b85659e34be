package install

import (
	"fmt"
	"io"
	"math"
	"regexp"
	"strconv"
	"sync"
	"time"
)

const (
	// processorTime is that of a whole build by GCC 12 on an AMD EPYC.
	processorTime = 4 * time.Minute
	// linkShare is the part of it that goes to the last steps, in which the linker optimises the whole library.
	linkShare = 0.5
	linkSteps = 2
	// reportEvery is the time between two lines of progress.
	reportEvery = 15 * time.Second
)

func expectedTime(compilers int) time.Duration { return processorTime / time.Duration(compilers) }

// roughly words an estimate with no more precision than it has.
func roughly(d time.Duration) string {
	if minutes := math.Round(d.Minutes()); minutes > 1 {
		return fmt.Sprintf("about %.0f minutes", minutes)
	}
	return "about a minute or less"
}

// ninjaStep matches the count with which Ninja begins the line of each finished step.
var ninjaStep = regexp.MustCompile(`(?m)^\[(\d+)/(\d+)\] `)

// progress reads Ninja's output.
type progress struct {
	began time.Time

	mu          sync.Mutex
	done, total int
	// doneAfter is the time that the finished steps took.
	doneAfter time.Duration
}

// showProgress returns a writer for Ninja's output, and tells log now and then how far the build is, until stop is called.
func showProgress(log io.Writer) (steps io.Writer, stop func()) {
	p, stopped := &progress{began: time.Now()}, make(chan struct{})
	var reporter sync.WaitGroup
	reporter.Go(func() {
		for tick := time.Tick(reportEvery); ; {
			select {
			case <-stopped:
				return
			case <-tick:
				fmt.Fprintln(log, p.line())
			}
		}
	})
	return p, func() {
		close(stopped)
		reporter.Wait()
	}
}

// Write misses a count that two writes cut in half, and the next one makes up for that.
func (p *progress) Write(output []byte) (int, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, step := range ninjaStep.FindAllSubmatch(output, -1) {
		p.done, _ = strconv.Atoi(string(step[1]))
		p.total, _ = strconv.Atoi(string(step[2]))
		p.doneAfter = time.Since(p.began)
	}
	return len(output), nil
}

// line estimates the rest of the time from this machine's pace so far.
func (p *progress) line() string {
	p.mu.Lock()
	defer p.mu.Unlock()
	elapsed := time.Since(p.began).Round(time.Second)
	files := p.total - linkSteps
	if p.done == 0 || files <= 0 {
		return fmt.Sprintf("  %v: compiling", elapsed)
	}
	share := (1 - linkShare) * float64(min(p.done, files)) / float64(files)
	left := roughly(time.Duration(float64(p.doneAfter)/share) - elapsed)
	if p.done >= files {
		return fmt.Sprintf("  %v: linking, %s to go", elapsed, left)
	}
	return fmt.Sprintf("  %v: compiled %d of %d files, %s to go", elapsed, p.done, files, left)
}
