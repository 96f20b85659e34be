// Package folder keeps a campaign in a folder of the user's.
//
// The state is campaign.json, with the plan, and a file in runs/ for each run that has ended. Each is replaced in one
// step, the plan before its runs and a solution before its run, so a crash at any moment loses only the runs in flight.
package folder

import (
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/internal/campaign/plan"
	"github.com/coppice-solver/coppice/internal/campaign/stats"
	"github.com/coppice-solver/coppice/internal/campaign/verdict"
	"github.com/coppice-solver/coppice/shared/input"
	"github.com/coppice-solver/coppice/shared/output"
)

const (
	version  = 1
	planFile = "campaign.json"
	lockFile = ".lock"
)

// Header is what campaign.json holds beside the plan.
type Header struct {
	ID      string    `json:"campaign"`
	Created time.Time `json:"created"`
	// OnCluster says that a cluster was last given the campaign, and may have runs that the folder lacks.
	OnCluster bool `json:"on_cluster,omitempty"`
	// Sources says where each instance was last read from, by its name.
	Sources map[string]plan.Source `json:"sources,omitempty"`
}

type storedPlan struct {
	Version int `json:"version"`
	Header
	Plan client.CampaignPlan `json:"plan"`
}

type storedRun struct {
	Version int        `json:"version"`
	Run     client.Run `json:"run"`
}

// Folder is a campaign's folder, as it was read and has since been written by this process.
type Folder struct {
	// Header is stored by Adopt.
	Header
	Path string
	Plan *plan.Plan
	// Runs has the recorded runs by their keys.
	Runs map[string]client.Run

	lock *os.File
}

// Read reads a folder that another process may be writing. One that holds no campaign has an empty plan.
func Read(path string) (*Folder, error) {
	f, err := ReadPlan(path)
	if err != nil {
		return nil, err
	}
	return f, f.readRuns()
}

// ReadPlan is Read without the records.
func ReadPlan(path string) (*Folder, error) {
	f := &Folder{Path: path, Runs: map[string]client.Run{}}
	stored := storedPlan{Header: Header{ID: strings.ToLower(rand.Text()[:12]), Created: time.Now().UTC()}}
	err := readJSON(filepath.Join(path, planFile), &stored, &stored.Version)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	f.Header = stored.Header
	if f.Plan, err = plan.New(stored.Plan); err != nil {
		return nil, input.Errorf(filepath.Join(path, planFile), 0, "%w", err)
	}
	return f, nil
}

// Open makes a folder if need be, and reads it for writing. Close must follow.
func Open(path string) (*Folder, error) {
	for _, below := range []string{"runs", "solutions"} {
		if err := os.MkdirAll(filepath.Join(path, below), 0o777); err != nil {
			return nil, input.Errorf(path, 0, "cannot make the folder: %w", errors.Unwrap(err))
		}
	}
	lock, err := os.OpenFile(filepath.Join(path, lockFile), os.O_CREATE|os.O_RDWR, 0o666)
	if err != nil {
		return nil, input.Errorf(path, 0, "cannot write in the folder: %w", errors.Unwrap(err))
	}
	// A reader's look at the lock holds it for an instant. A file system without locks is no reason to refuse.
	for attempt := 0; held(lock, syscall.LOCK_EX); attempt++ {
		if attempt == 10 {
			lock.Close()
			return nil, fmt.Errorf("another process is working on the campaign in %s", path)
		}
		time.Sleep(10 * time.Millisecond)
	}
	f, err := Read(path)
	if err != nil {
		lock.Close()
		return nil, err
	}
	f.lock = lock
	return f, nil
}

// held tries to take a lock, and reports whether another process has it.
func held(lock *os.File, how int) bool {
	return errors.Is(syscall.Flock(int(lock.Fd()), how|syscall.LOCK_NB), syscall.EWOULDBLOCK)
}

// Busy reports whether another process has the folder open for writing.
func (f *Folder) Busy() bool {
	lock, err := os.Open(filepath.Join(f.Path, lockFile))
	if err != nil {
		return false
	}
	defer lock.Close()
	return f.lock == nil && held(lock, syscall.LOCK_SH)
}

// Close lets other processes write.
func (f *Folder) Close() { _ = f.lock.Close() }

// readJSON fills a value, of which stored is the field with the format's version.
func readJSON(path string, value any, stored *int) error {
	text, err := os.ReadFile(path)
	if err != nil {
		return input.Errorf(path, 0, "cannot read the file: %w", errors.Unwrap(err))
	}
	// A field of another type does not keep the version from being read.
	err = json.Unmarshal(text, value)
	if *stored != version && (err == nil || *stored != 0) {
		return input.Errorf(path, 0, "the file has format version %d, but this release of Coppice reads version %d", *stored, version)
	}
	if err != nil {
		return input.Errorf(path, 0, "the file is damaged; delete it to have it made again")
	}
	return nil
}

func writeJSON(path string, value any) error {
	text, err := json.MarshalIndent(value, "", " ")
	if err != nil {
		return err
	}
	return output.Write(path, append(text, '\n'))
}

// readRuns reads the records that are not in memory yet, on all cores, as there may be plan.MaxRuns of them.
func (f *Folder) readRuns() error {
	missing := f.Missing(f.Plan)
	found := make([]client.Run, len(missing))
	var readers errgroup.Group
	for first, step := 0, runtime.GOMAXPROCS(0); first < step; first++ {
		readers.Go(func() (err error) {
			for i := first; i < len(missing) && err == nil; i += step {
				found[i], err = f.readRun(missing[i])
			}
			return err
		})
	}
	if err := readers.Wait(); err != nil {
		return err
	}
	for _, run := range found {
		if run.Ended() {
			f.Runs[run.Key] = run
		}
	}
	return nil
}

// readRun returns the zero run if there is no record.
func (f *Folder) readRun(id client.RunID) (client.Run, error) {
	key := f.Plan.Key(id)
	path := f.recordPath(client.Run{RunID: id, Key: key})
	var stored storedRun
	switch err := readJSON(path, &stored, &stored.Version); {
	case errors.Is(err, fs.ErrNotExist):
	case err != nil:
		return client.Run{}, err
	case stored.Run.Key != key || stored.Run.RunID != id || !stored.Run.Ended():
		return client.Run{}, input.Errorf(path, 0, "the file is not the record of this run; delete it to have it made again")
	}
	return stored.Run, nil
}

// Has reports whether the run with a key is recorded.
func (f *Folder) Has(key string) bool { return f.Runs[key].Ended() }

// Missing lists the runs of a plan that are not recorded.
func (f *Folder) Missing(p *plan.Plan) (ids []client.RunID) {
	for _, id := range p.Runs {
		if !f.Has(p.Key(id)) {
			ids = append(ids, id)
		}
	}
	return ids
}

// Adopt stores a new plan, to which it adds the recorded runs; see plan.Plan.Extend.
func (f *Folder) Adopt(next *plan.Plan) error {
	merged, err := f.Plan.Extend(next, f.Has)
	if err != nil {
		return err
	}
	if err := writeJSON(filepath.Join(f.Path, planFile), storedPlan{version, f.Header, merged.CampaignPlan}); err != nil {
		return err
	}
	f.Plan = merged
	return f.readRuns()
}

// NoteSources adds to the Header where instances lie, so that they are found from any working folder.
func (f *Folder) NoteSources(sources map[string]plan.Source) {
	if f.Sources == nil {
		f.Sources = map[string]plan.Source{}
	}
	for name, source := range sources {
		if whole, err := filepath.Abs(source.Path); err == nil && source.Path != "" {
			source.Path = whole
		}
		f.Sources[name] = source
	}
}

// Remove takes configurations out of the plan, and deletes their records.
func (f *Folder) Remove(configs []string) error {
	next, err := f.Plan.Without(configs)
	if err != nil {
		return err
	}
	// The plan goes last, so that after a crash the same call finds what is left.
	if err := f.Forget(func(run client.Run) bool { return slices.Contains(configs, run.Config) }); err != nil {
		return err
	}
	return f.Adopt(next)
}

// Record stores a run of the plan that has ended, with its solution file if it has one.
func (f *Folder) Record(run client.Run, solution []byte) error {
	if len(solution) > 0 {
		if err := output.Write(filepath.Join(f.Path, SolutionFile(run)), solution); err != nil {
			return err
		}
	}
	run.Verdict, run.Note = verdict.Judge(run, verdict.Problems(f.Plan.Instance(run.RunID), f.Plan.Configs)(run.Config))
	if err := writeJSON(f.recordPath(run), storedRun{version, run}); err != nil {
		return err
	}
	f.Runs[run.Key] = run
	return nil
}

// Forget deletes the chosen records with their solutions, so that those runs are missing again.
func (f *Folder) Forget(chosen func(client.Run) bool) error {
	for key, run := range f.Runs {
		if !chosen(run) {
			continue
		}
		if err := os.Remove(f.recordPath(run)); err != nil {
			return err
		}
		_ = os.Remove(filepath.Join(f.Path, SolutionFile(run))) // It may have none.
		delete(f.Runs, key)
	}
	return nil
}

// Campaign returns the judged campaign, with the runs in flight that the caller knows of.
func (f *Folder) Campaign(flying map[string]client.Run) client.Campaign {
	c := f.Plan.Campaign(f.Runs, flying)
	c.ID, c.Created, c.Status = f.ID, f.Created, client.CampaignStopped
	if verdict.JudgeAll(&c); c.Done == c.Total {
		c.Status = client.CampaignFinished
	} else if flying != nil || f.Busy() {
		c.Status = client.CampaignRunning
	}
	c.SecondsLeft = stats.SecondsLeft(c)
	return c
}

// FileName returns what can stand for a name within that of a file, on any file system. Two names may get the same.
func FileName(name string) string {
	const longest = 80
	var safe []byte
	for i, r := range name {
		fit := r >= 'a' && r <= 'z' || r >= 'A' && r <= 'Z' || r >= '0' && r <= '9' || r == '=' || i > 0 && (r == '.' || r == '-')
		if !fit {
			r = '_'
		}
		safe = append(safe, byte(r))
	}
	return string(safe[:min(len(safe), longest)])
}

// stem is readable, and its key keeps it apart from all others.
func stem(run client.Run) string {
	return fmt.Sprintf("%s.%s.%d.%s", FileName(run.Instance), FileName(run.Config), run.Seed, run.Key)
}

func (f *Folder) recordPath(run client.Run) string {
	return filepath.Join(f.Path, "runs", stem(run)+".json")
}

// SolutionFile is the place of a run's solution within the folder.
func SolutionFile(run client.Run) string { return filepath.Join("solutions", stem(run)+".sol") }
