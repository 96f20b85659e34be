package plan

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/coppice-solver/coppice/client"
)

// Resume fills in what a request leaves out from the plan that a folder holds, and from the sources of that plan.
func (r Request) Resume(stored *Plan, sources map[string]Source) (Request, error) {
	if len(stored.Runs) == 0 {
		return r, nil
	}
	keepsSources, keepsConfigs := len(r.Sources) == 0, len(r.Configs) == 0
	if keepsSources {
		r.Name, r.Priority = stored.Name, cmp.Or(r.Priority, stored.Priority)
		for _, instance := range stored.Instances {
			source, known := sources[instance.Name]
			if !known {
				return r, invalid(fmt.Errorf("the folder does not say where the instance %q lies; name the list or campaign file once more", instance.Name))
			}
			r.Sources = append(r.Sources, source)
		}
	}
	if len(r.Seeds) == 0 {
		r.Seeds = stored.Seeds()
	}
	if keepsConfigs {
		changes := r.Defaults.newTo(stored.Configs)
		for _, config := range stored.Configs {
			r.Configs = append(r.Configs, changes.over(config))
			r.Baseline = r.Baseline && config.Name != BaselineName
		}
	}
	// A configuration that joins the campaign is held to the same terms as the others.
	if keepsSources || keepsConfigs {
		first := stored.Configs[0]
		if !slices.ContainsFunc(stored.Configs, func(c client.CampaignConfig) bool { return c.TimeLimit != first.TimeLimit }) {
			r.Defaults.TimeLimit = cmp.Or(r.Defaults.TimeLimit, first.TimeLimit)
		}
		r.Defaults.Gap = cmp.Or(r.Defaults.Gap, &first.Gap)
	}
	return r, nil
}

// newTo returns those of the settings that none of the configurations has. The others only repeat an earlier command,
// in which a configuration may have replaced them.
func (c Config) newTo(configs []client.CampaignConfig) Config {
	c.Options = maps.Clone(c.Options)
	for _, config := range configs {
		if c.TimeLimit == config.TimeLimit {
			c.TimeLimit = 0
		}
		if c.Gap != nil && *c.Gap == config.Gap {
			c.Gap = nil
		}
		if c.Slots == config.Slots {
			c.Slots = 0
		}
		maps.DeleteFunc(c.Options, func(key, value string) bool { return config.Options[key] == value })
	}
	return c
}

// over lays the settings over a stored configuration.
func (c Config) over(stored client.CampaignConfig) Config {
	return Config{
		Name: stored.Name, TimeLimit: cmp.Or(c.TimeLimit, stored.TimeLimit), Gap: cmp.Or(c.Gap, &stored.Gap), Slots: cmp.Or(c.Slots, stored.Slots),
		Options: WithOptions(stored, c.Options).Options, Compact: stored.Compact, whole: true,
	}
}

// Seeds lists the seeds of the plan's runs, in rising order.
func (p *Plan) Seeds() []uint64 {
	seeds := map[uint64]bool{}
	for _, id := range p.Runs {
		seeds[id.Seed] = true
	}
	return slices.Sorted(maps.Keys(seeds))
}
