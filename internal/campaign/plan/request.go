package plan

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/internal/campaign/verdict"
	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/shared/input"
	"github.com/coppice-solver/coppice/shared/model"
	"github.com/coppice-solver/coppice/shared/queue"
)

// Request is what a user asks for: every source, under every configuration, with every seed.
type Request struct {
	Name     string
	Priority int
	// Kind is that of the sources which name none.
	Kind    string
	Sources []Source
	// Solu is the path of a .solu file, or empty.
	Solu string
	// Tolerance, if not 0, is the relative precision of that file's values, whatever their digits.
	Tolerance float64
	// Defaults fill in what a configuration leaves open. With no Configs they are the configuration "default".
	Defaults Config
	Configs  []Config
	// Baseline adds the configuration of that name, which runs plain HiGHS on one thread.
	Baseline bool
	// With no Seeds there is the seed 0.
	Seeds []uint64
}

// Config is a configuration as the user gave it. Zero values are left open.
type Config struct {
	Name      string
	TimeLimit float64
	Gap       *float64
	Confirm   *bool
	Slots     int
	Options   map[string]string
	Compact   bool

	// whole says that nothing is left open, so that the defaults do not apply.
	whole bool
	// file and line say where it was written, if it was.
	file string
	line int
}

// BaselineName is the configuration that Request.Baseline adds.
const BaselineName = "baseline"

// instancesKey tells a campaign file whose name does not.
var instancesKey = regexp.MustCompile(`(?im)^[ \t{]*["']?instances["']?[ \t]*:`)

// Load returns the request that a path stands for: a campaign file's, or one for the instances that Find finds.
func Load(path string) (Request, error) {
	content, err := input.ReadFile(path, longestList)
	named := slices.Contains([]string{".yaml", ".yml"}, input.Ending(path))
	var sources []Source
	switch {
	case err != nil && (named || path == input.Stdin):
		return Request{}, err
	case named, instancesKey.Match(content) && !model.Recognises(path, content):
		return readFile(path, content)
	case path == input.Stdin:
		sources, err = readList(path, content)
		return Request{Name: input.Stem(path), Sources: sources}, err
	}
	sources, err = Find(path)
	whole, _ := filepath.Abs(path)
	return Request{Name: input.Stem(whole), Sources: sources}, err
}

// CountSeeds returns the first seeds, from 0.
func CountSeeds(count uint64) ([]uint64, error) {
	if count < 1 || count > MaxRuns {
		return nil, fmt.Errorf("the number of seeds must be from 1 to %d", MaxRuns)
	}
	seeds := make([]uint64, count)
	for i := range seeds {
		seeds[i] = uint64(i)
	}
	return seeds, nil
}

// ParseTime reads a number of seconds, or a time with units.
func ParseTime(text string) (time.Duration, error) {
	if seconds, err := strconv.ParseFloat(text, 64); err == nil {
		text = strconv.FormatFloat(seconds, 'f', -1, 64) + "s"
	}
	parsed, err := time.ParseDuration(text)
	if err != nil || parsed <= 0 {
		return 0, errors.New("write a time above zero, such as 90, 90s, 1.5h or 2h30m, or leave it out")
	}
	return parsed, nil
}

// Prepared is a request whose every file has been read and every option checked.
type Prepared struct {
	*Plan
	// Sources has each instance's source, by its name.
	Sources  map[string]Source
	Warnings []string
}

// Prepare checks a request. It reports all the files that cannot be read, not just the first.
func (r Request) Prepare(ctx context.Context, kinds jobs.Catalog) (*Prepared, error) {
	references, err := r.references()
	if err != nil {
		return nil, err
	}
	if len(r.Configs) == 0 {
		r.Configs = []Config{{Name: "default", file: r.Defaults.file, line: r.Defaults.line}}
	}
	if r.Baseline {
		r.Configs = append(slices.Clip(r.Configs), Config{Name: BaselineName, Slots: 1, Options: map[string]string{"baseline": "true"}})
	}
	if len(r.Seeds) == 0 {
		r.Seeds = []uint64{0}
	}
	sources := distinct(r.Sources)
	if runs := len(sources) * len(r.Configs) * len(r.Seeds); runs > MaxRuns {
		return nil, invalid(fmt.Errorf("a campaign can have at most %d runs, not %d", MaxRuns, runs))
	}

	p := client.CampaignPlan{Name: strings.ToValidUTF8(r.Name, "?"), Priority: r.Priority}
	for _, config := range r.Configs {
		p.Configs = append(p.Configs, config.complete(r.Defaults))
	}
	prepared, checked := &Prepared{Sources: map[string]Source{}}, map[string]bool{}
	var (
		unreadable []error
		unlisted   []string
	)
	for _, source := range sources {
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		source.Kind = cmp.Or(source.Kind, r.Kind)
		if _, err := kinds.Find(source.Kind); err != nil && source.Kind != "" {
			return nil, invalid(err)
		}
		kind, instance, err := prepared.describe(kinds, source, p.Configs)
		if err != nil {
			unreadable = append(unreadable, invalid(err))
			continue
		}
		for i := 0; i < len(r.Configs) && !checked[kind.Name()]; i++ {
			if err := checkConfig(kind, p.Configs[i]); err != nil {
				return nil, r.Configs[i].blame(err)
			}
		}
		checked[kind.Name()] = true
		if listed := lookUp(references, source, &instance); !listed && r.Solu != "" {
			unlisted = append(unlisted, source.Name)
		}
		p.Instances = append(p.Instances, instance)
	}
	if err := errors.Join(unreadable...); err != nil {
		return nil, err
	}
	if len(unlisted) > 0 {
		prepared.Warnings = append(prepared.Warnings, fmt.Sprintf("%s has no line for %d of the instances, such as %s", r.Solu, len(unlisted), unlisted[0]))
	}

	// In this order a campaign that is cut short has whole comparisons, and a machine's drift hits all configurations alike.
	for _, seed := range r.Seeds {
		for _, instance := range p.Instances {
			for _, config := range p.Configs {
				p.Runs = append(p.Runs, client.RunID{Instance: instance.Name, Config: config.Name, Seed: seed})
			}
		}
	}
	prepared.Plan, err = New(p)
	return prepared, invalid(err)
}

func (r Request) references() (map[string]client.Reference, error) {
	if r.Solu == "" {
		if r.Tolerance > 0 {
			return nil, invalid(errors.New("a tolerance is for the values of a .solu file, so name that file too"))
		}
		return nil, nil
	}
	references, err := verdict.ReadSolu(r.Solu)
	if r.Tolerance > 0 {
		for name, reference := range references {
			references[name] = verdict.Within(reference, r.Tolerance)
		}
	}
	return references, err
}

// lookUp gives an instance and its variants their references, and reports whether there is any.
// A variant is listed under the names of the instance and the configuration.
func lookUp(references map[string]client.Reference, source Source, instance *client.CampaignInstance) (listed bool) {
	instance.Reference, listed = references[source.Name]
	// A file that has options of its own may be another problem than the one published under the file's name.
	if !listed && len(source.Options) == 0 {
		instance.Reference, listed = references[filepath.Base(source.Path)]
	}
	for config, variant := range instance.Variants {
		if reference, found := references[source.Name+" "+config]; found {
			instance.Variants[config], listed = client.Variant{Hash: variant.Hash, Reference: reference}, true
		}
	}
	return listed
}

// describe reads a source, and notes it.
func (p *Prepared) describe(kinds jobs.Catalog, source Source, configs []client.CampaignConfig) (jobs.Kind, client.CampaignInstance, error) {
	described := client.CampaignInstance{Name: source.Name, Sense: client.Minimize, Group: source.Group, Options: source.Options}
	kind, instance, err := source.Read(kinds)
	if err != nil {
		return nil, described, err
	}
	// Bad options are reported by the caller, with their line.
	if !slices.ContainsFunc(configs, func(c client.CampaignConfig) bool { return checkOptions(kind, c) != nil }) {
		own := make([]client.CampaignConfig, len(configs))
		for i, config := range configs {
			own[i] = WithOptions(config, source.Options)
			err = cmp.Or(err, checkOptions(kind, own[i]))
		}
		if err == nil {
			described.Variants, err = variantsOf(kind, instance, own)
		}
		if err != nil {
			return nil, described, input.Errorf(source.File(), 0, "%w", err)
		}
	}
	if instance.Maximize() {
		described.Sense = client.Maximize
	}
	if reader, ok := instance.(interface{ Warnings() []string }); ok {
		p.Warnings = append(p.Warnings, reader.Warnings()...)
	}
	encoded, err := instance.Encode()
	described.Kind, described.Hash, described.Description = kind.Name(), queue.Hash(encoded), instance.Describe()
	source.Kind = kind.Name()
	p.Sources[source.Name] = source
	return kind, described, err
}

func (c Config) complete(defaults Config) client.CampaignConfig {
	if c.whole {
		defaults = Config{}
	}
	options := map[string]string{}
	maps.Copy(options, defaults.Options)
	maps.Copy(options, c.Options)
	return client.CampaignConfig{
		Name: strings.ToValidUTF8(c.Name, "?"), TimeLimit: cmp.Or(c.TimeLimit, defaults.TimeLimit),
		Gap: *cmp.Or(c.Gap, defaults.Gap, new(client.DefaultGap)), Slots: cmp.Or(c.Slots, defaults.Slots, 1), Options: options,
		Compact: c.Compact, Confirm: *cmp.Or(c.Confirm, defaults.Confirm, new(false)),
	}
}

func (c Config) blame(err error) error {
	if c.file != "" {
		return input.Errorf(c.file, c.line, "configuration %q: %w", c.Name, err)
	}
	return invalid(fmt.Errorf("configuration %q: %w", c.Name, err))
}

// invalid marks an error as the user's to mend.
func invalid(err error) error {
	if _, located := errors.AsType[*input.Error](err); located || err == nil {
		return err
	}
	return &client.Error{Code: client.CodeInvalidRequest, Message: err.Error()}
}
