// Package plan turns what a user asks for into a campaign's list of runs, and keeps the meaning of their names fixed.
package plan

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/jobs"
)

const (
	// MaxRuns keeps a slip in a grid from filling the memory.
	MaxRuns = 100_000
	// maxName is in bytes. Two names and a seed make a job's name, which client.Spec limits.
	maxName = 400
)

// Plan is a client.CampaignPlan whose names can be looked up. It never changes.
type Plan struct {
	client.CampaignPlan
	instances map[string]client.CampaignInstance
	configs   map[string]client.CampaignConfig
	keys      map[client.RunID]string
}

// New indexes a plan. It refuses one whose names are ambiguous or undefined.
func New(p client.CampaignPlan) (*Plan, error) {
	indexed := &Plan{
		CampaignPlan: p, instances: map[string]client.CampaignInstance{}, configs: map[string]client.CampaignConfig{},
		keys: make(map[client.RunID]string, len(p.Runs)),
	}
	for _, instance := range p.Instances {
		if err := enter(indexed.instances, "instance", instance.Name, instance); err != nil {
			return nil, err
		}
	}
	for _, config := range p.Configs {
		if err := enter(indexed.configs, "configuration", config.Name, config); err != nil {
			return nil, err
		}
	}
	for _, id := range p.Runs {
		instance, config := indexed.Instance(id), indexed.Config(id)
		if instance.Name == "" || config.Name == "" || indexed.keys[id] != "" {
			return nil, fmt.Errorf("the run of %q under %q is listed twice, or names what the plan lacks", id.Instance, id.Config)
		}
		// Stored runs are found by this digest, so its text must never change.
		text := fmt.Appendf(nil, "%x %x %d %s %s %v %v %d %x", id.Instance, id.Config, id.Seed,
			instance.Kind, instance.Hash, config.TimeLimit, config.Gap, config.Slots, Options(config))
		if config.Confirm {
			text = append(text, " confirm"...)
		}
		sum := sha256.Sum256(text)
		indexed.keys[id] = hex.EncodeToString(sum[:8])
	}
	return indexed, nil
}

func enter[T any](index map[string]T, what, name string, value T) error {
	if _, taken := index[name]; taken {
		return fmt.Errorf("more than one %s is called %q", what, name)
	}
	if name == "" || len(name) > maxName {
		return fmt.Errorf("the name of each %s must have 1 to %d bytes, unlike %.40q", what, maxName, name)
	}
	index[name] = value
	return nil
}

// Instance returns a run's instance.
func (p *Plan) Instance(id client.RunID) client.CampaignInstance { return p.instances[id.Instance] }

// Config returns a run's configuration, with the options of its instance.
func (p *Plan) Config(id client.RunID) client.CampaignConfig {
	return WithOptions(p.configs[id.Config], p.instances[id.Instance].Options)
}

// Key returns a digest of all that defines a run, or "" for a run that the plan lacks.
func (p *Plan) Key(id client.RunID) string { return p.keys[id] }

// Spec returns the terms of a run's job, apart from its key and from what Configure changes.
func (p *Plan) Spec(id client.RunID) client.Spec {
	spec := specOf(p.Config(id))
	spec.Name, spec.Kind = fmt.Sprintf("%s (%s, seed %d)", id.Instance, id.Config, id.Seed), p.Instance(id).Kind
	spec.Seed, spec.Priority = id.Seed, p.Priority
	return spec
}

func specOf(config client.CampaignConfig) client.Spec {
	return client.Spec{
		TimeLimit: config.TimeLimit, Gap: &config.Gap, Confirm: config.Confirm, Options: config.Options, MaxSlots: config.Slots, Exclusive: true,
	}
}

// Check refuses a plan with a run that a cluster with these kinds would refuse.
func (p *Plan) Check(kinds jobs.Catalog) error {
	if len(p.Runs) > MaxRuns {
		return fmt.Errorf("a campaign can have at most %d runs, not %d", MaxRuns, len(p.Runs))
	}
	checked := map[[2]string]bool{}
	for _, id := range p.Runs {
		pair := [2]string{p.Instance(id).Kind, id.Config}
		if checked[pair] && len(p.Instance(id).Options) == 0 {
			continue
		}
		checked[pair] = true
		kind, err := kinds.Find(pair[0])
		if err != nil {
			return err
		}
		if err := checkConfig(kind, p.Config(id)); err != nil {
			return fmt.Errorf("configuration %q: %w", id.Config, err)
		}
	}
	return nil
}

func checkConfig(kind jobs.Kind, config client.CampaignConfig) error {
	if config.Slots < 1 {
		return errors.New("a run needs at least one slot")
	}
	return errors.Join(specOf(config).Validate(), checkOptions(kind, config))
}

// Options lists a configuration's options as key=value, in order, and then whether it is compact.
func Options(config client.CampaignConfig) []string {
	var pairs []string
	for _, key := range slices.Sorted(maps.Keys(config.Options)) {
		pairs = append(pairs, key+"="+config.Options[key])
	}
	if config.Compact {
		pairs = append(pairs, "compact")
	}
	return pairs
}

// Describe gives a configuration's settings in a line.
func Describe(config client.CampaignConfig) string {
	text := "no time limit"
	if config.TimeLimit > 0 {
		text = fmt.Sprintf("time limit %g s", config.TimeLimit)
	}
	text += fmt.Sprintf(", gap %g, slots %d", config.Gap, config.Slots)
	if config.Confirm {
		text += ", confirm"
	}
	for _, option := range Options(config) {
		text += ", " + option
	}
	return text
}

// Extend returns the next plan, with the recorded runs of this one added. It refuses a plan in which a name of a
// recorded run has another meaning, so that the rows of one table always compare. It leaves out the configurations
// that the next plan removes.
func (p *Plan) Extend(next *Plan, recorded func(key string) bool) (*Plan, error) {
	merged := next.CampaignPlan
	merged.Instances, merged.Configs, merged.Runs = slices.Clone(merged.Instances), slices.Clone(merged.Configs), slices.Clone(merged.Runs)
	merged.Remove = nil
	instances, configs := maps.Clone(next.instances), maps.Clone(next.configs)
	for _, id := range p.Runs {
		if !recorded(p.Key(id)) || slices.Contains(next.Remove, id.Config) {
			continue
		}
		instance, config := p.Instance(id), p.configs[id.Config]
		if now, found := instances[id.Instance]; !found {
			instances[id.Instance], merged.Instances = instance, append(merged.Instances, instance)
		} else if now.Hash != instance.Hash || now.Kind != instance.Kind {
			return nil, conflictf("the campaign has runs of another instance called %q; rename the file, or use a new folder", id.Instance)
		} else if !maps.Equal(now.Options, instance.Options) {
			return nil, conflictf("the campaign has runs of instance %q with other options; give it another name, or use a new folder", id.Instance)
		}
		if now, found := configs[id.Config]; !found {
			configs[id.Config], merged.Configs = config, append(merged.Configs, config)
		} else if Describe(now) != Describe(config) {
			return nil, conflictf("the campaign has runs of configuration %q with other settings (%s) than these (%s); "+
				"give the new ones another name, or use a new folder", id.Config, Describe(config), Describe(now))
		}
		if next.Key(id) == "" {
			merged.Runs = append(merged.Runs, id)
		}
	}
	for i, instance := range merged.Instances {
		if before := p.instances[instance.Name]; before.Hash == instance.Hash {
			merged.Instances[i] = next.keepKnown(instance, before)
		}
	}
	return New(merged)
}

// keepKnown adds to an instance what an earlier plan knew of it: the references, which a command without the .solu file
// does not take back, and the variants of the configurations that this plan leaves out.
func (p *Plan) keepKnown(instance, before client.CampaignInstance) client.CampaignInstance {
	instance.Reference = cmp.Or(instance.Reference, before.Reference)
	if len(before.Variants) == 0 {
		return instance
	}
	variants := map[string]client.Variant{}
	maps.Copy(variants, instance.Variants)
	for config, old := range before.Variants {
		now := variants[config]
		if _, planned := p.configs[config]; !planned || now.Hash == old.Hash {
			variants[config] = client.Variant{Hash: old.Hash, Reference: cmp.Or(now.Reference, old.Reference)}
		}
	}
	instance.Variants = variants
	return instance
}

// Without returns a plan that removes some of this one's configurations; see Extend.
func (p *Plan) Without(configs []string) (*Plan, error) {
	next := p.CampaignPlan
	next.Remove = configs
	next.Configs = slices.DeleteFunc(slices.Clone(p.Configs), func(c client.CampaignConfig) bool { return slices.Contains(configs, c.Name) })
	next.Runs = slices.DeleteFunc(slices.Clone(p.Runs), func(id client.RunID) bool { return slices.Contains(configs, id.Config) })
	return New(next)
}

func conflictf(format string, args ...any) error {
	return &client.Error{Code: client.CodeConflict, Message: fmt.Sprintf(format, args...)}
}

// Campaign lays out the plan's runs, unjudged, each as the first of the sets has it under its key.
func (p *Plan) Campaign(sets ...map[string]client.Run) client.Campaign {
	c := client.Campaign{Name: p.Name, Instances: p.Instances, Configs: p.Configs, Runs: make([]client.Run, len(p.Runs))}
	for i, id := range p.Runs {
		c.Runs[i] = client.Run{RunID: id, Key: p.Key(id)}
		for _, set := range sets {
			if run, found := set[p.Key(id)]; found {
				c.Runs[i] = run
				break
			}
		}
	}
	return c
}

// Of returns the plan that a campaign follows.
func Of(c client.Campaign) (*Plan, error) {
	p := client.CampaignPlan{Name: c.Name, Instances: c.Instances, Configs: c.Configs}
	for _, run := range c.Runs {
		p.Runs = append(p.Runs, run.RunID)
	}
	return New(p)
}
