package plan

import (
	"maps"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/mip"
	"github.com/coppice-solver/coppice/shared/queue"
)

// divide returns the options of a configuration that a kind has, and the others.
func divide(kind jobs.Kind, config client.CampaignConfig) (own, others jobs.Options) {
	own, others = jobs.Options{}, maps.Clone(config.Options)
	for _, option := range kind.Options() {
		if value, set := others[option.Key]; set {
			own[option.Key] = value
			delete(others, option.Key)
		}
	}
	return own, others
}

// compacts reports whether a configuration solves a kind's exported model in its place.
func compacts(kind jobs.Kind, config client.CampaignConfig) bool {
	return config.Compact && kind.Name() != mip.Kind{}.Name()
}

func checkOptions(kind jobs.Kind, config client.CampaignConfig) error {
	if !compacts(kind, config) {
		return jobs.CheckOptions(kind, config.Options)
	}
	own, others := divide(kind, config)
	if err := jobs.CheckOptions(kind, own); err != nil {
		return err
	}
	return jobs.CheckOptions(mip.Kind{}, others)
}

// Problem is an instance as a configuration has it solved.
type Problem struct {
	Kind     jobs.Kind
	Instance jobs.Instance
	Options  jobs.Options
}

// Configure applies the options that change the problem, and exports it if the configuration is compact.
func Configure(kind jobs.Kind, instance jobs.Instance, config client.CampaignConfig) (Problem, error) {
	own, others := divide(kind, config)
	instance, err := jobs.Vary(instance, own)
	if err != nil || !compacts(kind, config) {
		return Problem{kind, instance, config.Options}, err
	}
	m, err := jobs.Export(kind, instance)
	if err != nil {
		return Problem{}, err
	}
	return Problem{mip.Kind{}, mip.NewInstance(m), others}, nil
}

// variantsOf returns, by name, the configurations whose options make another problem of an instance.
func variantsOf(kind jobs.Kind, instance jobs.Instance, configs []client.CampaignConfig) (map[string]client.Variant, error) {
	var variants map[string]client.Variant
	for _, config := range configs {
		own, _ := divide(kind, config)
		varied, err := jobs.Vary(instance, own)
		if err != nil {
			return nil, err
		}
		if varied == instance {
			continue
		}
		encoded, err := varied.Encode()
		if err != nil {
			return nil, err
		}
		if variants == nil {
			variants = map[string]client.Variant{}
		}
		variants[config.Name] = client.Variant{Hash: queue.Hash(encoded)}
	}
	return variants, nil
}

// WithOptions returns a configuration with an instance's own options laid over it.
func WithOptions(config client.CampaignConfig, options map[string]string) client.CampaignConfig {
	if len(options) > 0 {
		merged := map[string]string{}
		maps.Copy(merged, config.Options)
		maps.Copy(merged, options)
		config.Options = merged
	}
	return config
}
