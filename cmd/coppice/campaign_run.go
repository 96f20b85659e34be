package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/internal/campaign"
	"github.com/coppice-solver/coppice/internal/campaign/folder"
	"github.com/coppice-solver/coppice/internal/campaign/plan"
	"github.com/coppice-solver/coppice/internal/campaign/report"
	"github.com/coppice-solver/coppice/internal/local"
	"github.com/coppice-solver/coppice/jobs/kinds"
	"github.com/coppice-solver/coppice/worker"
)

// campaignFlags are those of `campaign run`.
type campaignFlags struct {
	*pflag.FlagSet
	out, solu, kind, seeds   string
	timeLimit                duration
	gap, tolerance           float64
	slots, priority          int
	set, configs             []string
	confirm                  bool
	baseline, dryRun, detach bool
	machine                  slotFlags
	logs                     logFlags
}

func (a *app) campaignRun() *cobra.Command {
	command := &cobra.Command{
		Use:   "run [SET.test | FOLDER | CAMPAIGN.yaml] --out DIR",
		Short: "Do the runs that a campaign's folder lacks, here or on a cluster",
		Long: `Do the runs that a campaign's folder lacks, here or with --server on a cluster, and write the report.
Flags replace the settings at the top of a campaign file. Instances, configurations and seeds that you leave out are those
that the folder has, so --out DIR alone goes on with a campaign.

Ctrl-C loses only the runs in flight, and leaves a campaign on a cluster running. The same command takes it up again.
Exit 1: a run gave a wrong answer or failed, or the campaign is not finished. A time-out is no error.`,
		Example: `  coppice campaign run easy.test --solu values.solu --time-limit 60 --seeds 3 --baseline --out results
  coppice campaign run examples/campaign.yaml --out results --server https://solver.example:7420 --detach`,
		Args: cobra.MaximumNArgs(1),
	}
	f := &campaignFlags{FlagSet: command.Flags()}
	f.SortFlags = false
	f.StringVar(&f.out, "out", "", "keep the campaign in this `folder`")
	f.StringVar(&f.solu, "solu", "", "judge the runs against this .solu `file`")
	f.Float64Var(&f.tolerance, "tolerance", 0, "how far the values of --solu may be off, as a `fraction`; by default their digits say")
	addKindFlag(f.FlagSet, &f.kind)
	f.Var(&f.timeLimit, "time-limit", "stop each run after this long, such as 90, 90s or 2h")
	addGapFlag(f.FlagSet, &f.gap, "stop each run")
	f.BoolVar(&f.confirm, "confirm", false, "end no run on a proof that rests on one floating-point solver alone")
	f.IntVar(&f.slots, "slots", 1, "the `number` of slots that each run has to itself")
	f.StringVar(&f.seeds, "seeds", "1", "the `number` of seeds from 0, or the seeds themselves with commas, such as 3,7")
	f.StringArrayVar(&f.set, "set", nil, "set an option in every configuration, as `key=value`")
	f.StringArrayVar(&f.configs, "config", nil, "add a configuration, as `name[:key=value,...]`")
	f.BoolVar(&f.baseline, "baseline", false, "add the configuration \"baseline\", which is plain HiGHS on one thread")
	f.BoolVar(&f.dryRun, "dry-run", false, "check everything, count the runs and their core-hours, and write nothing")
	f.IntVar(&f.machine.count, "cores", worker.DefaultSlots(), "without --server, the `number` of slots that all runs share")
	f.Var(&f.machine.memory, "slot-memory", "without --server, end a task whose slot takes more memory than this, such as 4GiB")
	f.IntVar(&f.priority, "priority", 0, "with --server, jobs with a higher `number` get slots first")
	f.BoolVar(&f.detach, "detach", false, "with --server, return once the cluster has everything")
	f.logs.add(f.FlagSet, "warn")
	return maybeConnected(command, func(_ context.Context, r *remote, args []string) error { return a.runCampaign(f, r, args) })
}

// request lays the flags over what the argument stands for, if there is one.
func (f *campaignFlags) request(args []string) (r plan.Request, err error) {
	if len(args) > 0 {
		if r, err = plan.Load(args[0]); err != nil {
			return r, err
		}
	}
	if f.Changed("tolerance") {
		if !(f.tolerance > 0 && f.tolerance < 1) {
			return r, usagef("--tolerance takes a fraction above 0 and below 1, such as 1e-4")
		}
		r.Tolerance = f.tolerance
	}
	r.Solu, r.Kind = cmp.Or(f.solu, r.Solu), cmp.Or(f.kind, r.Kind)
	r.Defaults.TimeLimit = cmp.Or(time.Duration(f.timeLimit).Seconds(), r.Defaults.TimeLimit)
	if f.Changed("priority") {
		r.Priority = f.priority
	}
	if f.Changed("gap") {
		r.Defaults.Gap = &f.gap
	}
	if f.Changed("confirm") {
		r.Defaults.Confirm = &f.confirm
	}
	if f.Changed("slots") {
		if r.Defaults.Slots = f.slots; f.slots < 1 {
			return r, usagef("--slots takes a number of at least 1")
		}
	}
	if f.Changed("seeds") {
		if r.Seeds, err = parseSeeds(f.seeds); err != nil {
			return r, usagef("--seeds: %w", err)
		}
	}
	if r.Defaults.Options == nil {
		r.Defaults.Options = map[string]string{}
	}
	if err := setOptions(r.Defaults.Options, f.set); err != nil {
		return r, err
	}
	for _, text := range f.configs {
		name, pairs, _ := strings.Cut(text, ":")
		config := plan.Config{Name: strings.TrimSpace(name), Options: map[string]string{}}
		// A name such as lns=false would promise what the configuration does not do.
		if setOptions(config.Options, strings.FieldsFunc(pairs, isComma)) != nil || pairs == "" && strings.Contains(name, "=") {
			return r, usagef("--config takes a name, or name:key=value,key=value, not %q", text)
		}
		r.Configs = append(r.Configs, config)
	}
	r.Baseline = f.baseline
	return r, nil
}

// resumed is request, with what it leaves out taken from the campaign's folder.
func (f *campaignFlags) resumed(args []string) (plan.Request, error) {
	r, err := f.request(args)
	if err != nil {
		return r, err
	}
	if isFolder(f.out) {
		stored, err := folder.ReadPlan(f.out)
		if err != nil {
			return r, err
		}
		if len(r.Configs) == 0 && len(stored.Plan.Configs) > 0 {
			notef("Going on with the folder's configurations: %s", strings.Join(configNames(stored.Plan.Configs), ", "))
		}
		if r, err = r.Resume(stored.Plan, stored.Sources); err != nil {
			return r, err
		}
	}
	if len(r.Sources) == 0 {
		return r, usagef("name a .test list, a folder or a campaign file, or with --out the folder of a campaign to go on with")
	}
	return r, nil
}

func configNames(configs []client.CampaignConfig) (names []string) {
	for _, config := range configs {
		names = append(names, config.Name)
	}
	return names
}

func isComma(r rune) bool { return r == ',' }

func parseSeeds(text string) (seeds []uint64, err error) {
	for _, word := range strings.FieldsFunc(text, isComma) {
		seed, err := strconv.ParseUint(strings.TrimSpace(word), 10, 64)
		if err != nil {
			return nil, fmt.Errorf("%q is not a whole number", word)
		}
		seeds = append(seeds, seed)
	}
	switch {
	case len(seeds) == 0:
		return nil, errors.New("write a number, or a list such as 3,7")
	case !strings.Contains(text, ","):
		return plan.CountSeeds(seeds[0])
	}
	return seeds, nil
}

func (a *app) runCampaign(f *campaignFlags, r *remote, args []string) error {
	switch {
	case f.out == "" && !f.dryRun:
		return usagef("name the campaign's folder with --out")
	case f.detach && r == nil:
		return usagef("--detach needs --server")
	}
	request, err := f.resumed(args)
	if err != nil {
		return err
	}
	ctx := interruptible()
	prepared, err := request.Prepare(ctx, kinds.All)
	if err != nil {
		return err
	}
	warn(prepared.Warnings)
	if f.dryRun {
		return a.dryRun(prepared.Plan, f.out)
	}
	var config local.Config
	if r == nil {
		if config, err = f.localConfig(prepared.Configs); err != nil {
			return err
		}
	}

	dir, err := folder.Open(f.out)
	if err != nil {
		return err
	}
	defer dir.Close()
	dir.OnCluster = r != nil
	dir.NoteSources(prepared.Sources)
	if err := dir.Adopt(prepared.Plan); err != nil {
		return conflictIsUsage(err)
	}
	missing := len(dir.Missing(prepared.Plan))
	notef("Campaign %s has %d runs, and the folder %s lacks %d of them", dir.ID, len(prepared.Runs), f.out, missing)
	work := campaign.Work{Folder: dir, Prepared: prepared, Kinds: kinds.All, Recorded: announceRuns(dir)}
	switch {
	case missing == 0:
		return a.concludeCampaign(dir.Campaign(nil), f.out)
	case r != nil:
		return a.runOnCluster(ctx, work, r, f.detach)
	}
	cluster := local.Start(config)
	defer cluster.Close()
	leader, err := cluster.Coordinator(ctx)
	if err == nil {
		err = work.RunLocal(ctx, leader)
	}
	if ctx.Err() != nil {
		err = errors.New("interrupted; the same command does the runs that are missing")
	}
	return errors.Join(err, a.concludeCampaign(dir.Campaign(nil), f.out))
}

// announceRuns returns a function that prints a line for a recorded run, and now and then the time left.
func announceRuns(dir *folder.Folder) func(client.Run) {
	// An estimate looks at every run, so a large campaign gets one less often.
	period := time.Duration(len(dir.Plan.Runs)) * time.Millisecond
	var estimated time.Time
	return func(run client.Run) {
		line := fmt.Sprintf("%d/%d  %s", len(dir.Runs), len(dir.Plan.Runs), report.Line(run))
		if time.Since(estimated) >= period {
			estimated = time.Now()
			if left := dir.Campaign(nil).SecondsLeft; left != nil {
				line += "  (" + timeLeft(*left) + ")"
			}
		}
		notef("%s", line)
	}
}

// conflictIsUsage blames the command line for a plan that does not fit the recorded runs.
func conflictIsUsage(err error) error {
	if client.CodeOf(err) == client.CodeConflict {
		return usage(err)
	}
	return err
}

func (f *campaignFlags) localConfig(configs []client.CampaignConfig) (config local.Config, err error) {
	if f.machine.count < 1 || f.machine.count > maxSlots {
		return config, usagef("--cores takes a number from 1 to %d", maxSlots)
	}
	for _, c := range configs {
		if c.Slots > f.machine.count {
			return config, usagef("configuration %q needs %d slots to itself, and there are %d; lower its slots, or raise --cores",
				c.Name, c.Slots, f.machine.count)
		}
	}
	if config.Logger, err = f.logs.logger(os.Stderr); err != nil {
		return config, err
	}
	config.Kinds = kinds.All
	config.Worker, err = f.machine.config(config.Logger)
	return config, err
}

func (a *app) runOnCluster(ctx context.Context, work campaign.Work, r *remote, detach bool) error {
	there, err := work.Send(ctx, r.Client)
	if ctx.Err() != nil {
		return errors.New("interrupted during the upload; the same command sends the rest")
	}
	if err != nil {
		return conflictIsUsage(err)
	}
	notef("The cluster has everything, and needs this command no longer.")
	if detach {
		there.Waiting = ""
		return a.printStatus(there)
	}
	waiting := ""
	there, err = work.Follow(ctx, r.Client, func(c client.Campaign) {
		// A run between two others waits for an instant, which is no news.
		if c.Waiting != waiting && c.Waiting != "" {
			waiting = c.Waiting
			notef("waiting: %s", waiting)
		}
	})
	switch {
	case ctx.Err() != nil:
		err = errors.New("detached; the campaign goes on. The same command follows it again, and `coppice campaign cancel` ends it")
	case err == nil && there.Status == client.CampaignCancelled:
		err = errors.New("the campaign was cancelled; the same command takes it up again")
	}
	return errors.Join(err, a.concludeCampaign(withStatusOf(there, work.Folder.Campaign(nil)), work.Folder.Path))
}

func (a *app) dryRun(p *plan.Plan, out string) error {
	missing := p.Runs
	if out != "" {
		dir, err := folder.Read(out)
		if err == nil {
			_, err = dir.Plan.Extend(p, dir.Has)
		}
		if err != nil {
			return conflictIsUsage(err)
		}
		missing = dir.Missing(p)
	}
	hours, cost := new(0.0), "have no time limit to bound their core-hours"
	for _, id := range missing {
		config := p.Config(id)
		if config.TimeLimit == 0 {
			hours = nil
			break
		}
		*hours += config.TimeLimit * float64(config.Slots) / 3600
	}
	if hours != nil {
		cost = "take at most " + report.Figure(*hours) + " core-hours"
	}
	seeds := len(p.Runs) / len(p.Instances) / len(p.Configs)
	return a.printLine(map[string]any{
		"instances": len(p.Instances), "configs": len(p.Configs), "seeds": seeds, "runs": len(p.Runs), "missing": len(missing), "core_hours": hours,
	}, fmt.Sprintf("%d instances x %d configurations x %d seeds = %d runs. The %d that are missing %s.",
		len(p.Instances), len(p.Configs), seeds, len(p.Runs), len(missing), cost))
}
