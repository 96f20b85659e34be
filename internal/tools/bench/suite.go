package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/internal/campaign/folder"
	"github.com/coppice-solver/coppice/internal/campaign/plan"
	"github.com/coppice-solver/coppice/internal/campaign/report"
	"github.com/coppice-solver/coppice/jobs/kinds"
)

// suite is a list of models, the solvers to run on it, and what to make of their runs.
type suite struct {
	name, list string
	// timeLimit is in seconds.
	timeLimit float64
	seeds     uint64
	solvers   []string
	measure   func(*findings)
}

var suites = []suite{
	{"proof", "proof.test", 300, 2, []string{coppice, other, highsOne, highsTwo, scip, simulate2}, (*findings).proof},
	{"broad", "broad.test", 120, 1, []string{coppice, other, highsOne, highsTwo}, (*findings).proof},
	{"hard", "hard.test", 30, 1, []string{coppice, other, highsOne, highsTwo, scip}, (*findings).hard},
	{"easy", "easy.test", 60, 1, []string{coppice, other, highsOne, highsTwo, scip}, (*findings).easy},
	{"large", "large.test", 120, 1, []string{coppice, highsOne}, (*findings).large},
	{"tree", "tree.test", 1800, 1, []string{highsOne, simulate8, simulate32}, (*findings).tree},
}

// longestModels is how many of a list's models are simulated on 32 slots.
const longestModels = 3

func (b *bench) run(ctx context.Context, chosen []suite, out io.Writer) error {
	var all []*findings
	tools := &tools{coppice: b.coppice, other: b.other}
	for _, s := range chosen {
		f, err := b.runSuite(ctx, s, tools)
		if err != nil {
			return fmt.Errorf("%s: %w", s.name, err)
		}
		all = append(all, f)
	}
	printFindings(out, all)
	for _, f := range all {
		if slices.ContainsFunc(f.Ended, func(m report.Measured) bool {
			return m.Verdict == client.VerdictFailed || m.Verdict.Wrong() && !isPeer(m.Config)
		}) {
			return errors.New("a run failed, or Coppice gave a wrong answer; see the tables")
		}
	}
	return nil
}

func (b *bench) wants(model string) bool { return b.only == nil || slices.Contains(b.only, model) }

func (b *bench) prepare(ctx context.Context, s suite) (*plan.Prepared, error) {
	request, err := plan.Load(filepath.Join(b.lists, s.list))
	if err != nil {
		return nil, err
	}
	request.Sources = slices.DeleteFunc(request.Sources, func(source plan.Source) bool { return !b.wants(source.Name) })
	request.Name, request.Solu = s.name, filepath.Join(b.lists, "values.solu")
	request.Defaults.TimeLimit = cmp.Or(b.timeLimit, s.timeLimit)
	if request.Seeds, err = plan.CountSeeds(cmp.Or(b.seeds, s.seeds)); err != nil {
		return nil, err
	}
	for _, name := range s.solvers {
		if !slices.Contains(b.solvers, name) || name == other && b.other == "" {
			continue
		}
		config := plan.Config{Name: name, Slots: slotsOf[name]}
		if !isPeer(name) {
			config.Options = b.options
		}
		request.Configs = append(request.Configs, config)
	}
	return request.Prepare(ctx, kinds.All)
}

func (b *bench) runSuite(ctx context.Context, s suite, tools *tools) (*findings, error) {
	prepared, err := b.prepare(ctx, s)
	if err != nil {
		return nil, err
	}
	f, err := folder.Read(filepath.Join(b.out, s.name))
	if err == nil && !b.tablesOnly {
		f, err = b.complete(ctx, f.Path, prepared, tools)
	}
	if err != nil {
		return nil, err
	}
	found := &findings{Analysis: report.Analyse(f.Campaign(nil)), suite: s}
	if s.name == "large" && len(found.Ended) > 0 {
		if found.reading, err = tools.timeReading(ctx, prepared); err != nil {
			return nil, err
		}
	}
	s.measure(found)
	return found, nil
}

// complete does a suite's missing runs, and writes its report.
func (b *bench) complete(ctx context.Context, path string, prepared *plan.Prepared, tools *tools) (*folder.Folder, error) {
	f, err := folder.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	if err := f.Forget(func(run client.Run) bool { return slices.Contains(b.redo, run.Config) && b.wants(run.Instance) }); err != nil {
		return nil, err
	}
	// Which models are the longest is known only after the first pass.
	for pass, longest := 0, []string(nil); pass < 2; pass++ {
		wanted := prepared.CampaignPlan
		wanted.Runs = slices.DeleteFunc(slices.Clone(wanted.Runs), func(id client.RunID) bool {
			// No target rests on the speed of SCIP or of the simulator, so one seed does for them.
			return id.Config == simulate32 && !slices.Contains(longest, id.Instance) || id.Seed > 0 && (id.Config == scip || id.Config == simulate2)
		})
		p, err := plan.New(wanted)
		if err == nil {
			err = f.Adopt(p)
		}
		if err != nil {
			return nil, err
		}
		missing := f.Missing(p)
		for i, id := range missing {
			run, solution, err := tools.solve(ctx, p, id, prepared.Sources[id.Instance])
			if err == nil {
				err = f.Record(run, solution)
			}
			if err != nil {
				return nil, err
			}
			fmt.Fprintf(os.Stderr, "%s %d/%d  %s\n", p.Name, i+1, len(missing), report.Line(f.Runs[run.Key]))
		}
		longest = longestFor(report.Analyse(f.Campaign(nil)))
	}
	return f, report.Analyse(f.Campaign(nil)).Write(path)
}

// longestFor names the models on which one-thread HiGHS takes longest.
func longestFor(a *report.Analysis) (models []string) {
	groups := report.ByInstance(a.Of(highsOne))
	for _, instance := range a.Instances {
		if !math.IsNaN(report.MeanSeconds(groups[instance.Name])) {
			models = append(models, instance.Name)
		}
	}
	slices.SortStableFunc(models, func(a, b string) int {
		return cmp.Compare(report.MeanSeconds(groups[b]), report.MeanSeconds(groups[a]))
	})
	return models[:min(len(models), longestModels)]
}
