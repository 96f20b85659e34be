package plan

import (
	"cmp"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/coppice-solver/coppice/shared/input"
)

const fileVersion = 1

// fileReader reads a campaign file from its YAML nodes, which know their lines. It keeps the first error.
type fileReader struct {
	path string
	err  error
}

// fields has the reader of each key that a mapping may have.
type fields map[string]func(value *yaml.Node)

func readFile(path string, content []byte) (Request, error) {
	root, err := parseYAML(path, content)
	if err != nil {
		return Request{}, err
	}
	f, r := &fileReader{path: path}, Request{Name: input.Stem(path), Defaults: Config{file: path, line: root.Line}}
	known := f.settings(&r.Defaults)
	maps.Copy(known, fields{
		"version": func(n *yaml.Node) {
			if f.whole(n) != fileVersion {
				f.failf(n, "this release of Coppice reads campaign files of version %d", fileVersion)
			}
		},
		"name":  func(n *yaml.Node) { r.Name = f.text(n) },
		"kind":  func(n *yaml.Node) { r.Kind = strings.ToLower(f.text(n)) },
		"solu":  func(n *yaml.Node) { r.Solu = relativeTo(filepath.Dir(path), f.text(n)) },
		"seeds": func(n *yaml.Node) { r.Seeds = f.seeds(n) },
		"tolerance": func(n *yaml.Node) {
			var ok bool
			r.Tolerance, ok = input.Float([]byte(f.text(n)))
			if !ok || r.Tolerance <= 0 || r.Tolerance >= 1 {
				f.failf(n, "the tolerance is a fraction above 0 and below 1, such as 1e-4, not %s", input.Quote(n.Value))
			}
		},
		"priority": func(n *yaml.Node) {
			var err error
			if r.Priority, err = strconv.Atoi(f.text(n)); err != nil {
				f.failf(n, "expected a whole number, not %s", input.Quote(n.Value))
			}
		},
		"instances": func(n *yaml.Node) {
			for _, item := range items(n) {
				r.Sources = append(r.Sources, f.sources(item)...)
			}
		},
		"configs": func(n *yaml.Node) {
			for _, item := range items(n) {
				for _, config := range f.configs(item) {
					if slices.ContainsFunc(r.Configs, func(c Config) bool { return c.Name == config.Name }) {
						f.failf(item, "more than one configuration is called %q", config.Name)
					}
					r.Configs = append(r.Configs, config)
				}
			}
		},
	})
	if f.mapping(root, known); len(r.Sources) == 0 {
		f.failf(root, "the file names no instances")
	}
	return r, f.err
}

func (f *fileReader) failf(n *yaml.Node, format string, args ...any) {
	if f.err == nil {
		f.err = input.Errorf(f.path, n.Line, format, args...)
	}
}

func resolve(n *yaml.Node) *yaml.Node {
	if n.Kind == yaml.AliasNode {
		return n.Alias
	}
	return n
}

// items takes a lone value for a list of one.
func items(n *yaml.Node) []*yaml.Node {
	if n.Kind != yaml.SequenceNode {
		return []*yaml.Node{n}
	}
	list := make([]*yaml.Node, len(n.Content))
	for i, item := range n.Content {
		list[i] = resolve(item)
	}
	return list
}

func (f *fileReader) pairs(n *yaml.Node, visit func(key, value *yaml.Node)) {
	if n.Kind != yaml.MappingNode {
		f.failf(n, "expected entries of the form key: value")
		return
	}
	seen := map[string]bool{}
	for i := 0; i < len(n.Content) && f.err == nil; i += 2 {
		key := n.Content[i]
		if seen[strings.ToLower(f.text(key))] {
			f.failf(key, "the key %s appears twice", input.Quote(key.Value))
		}
		seen[strings.ToLower(key.Value)] = true
		visit(key, resolve(n.Content[i+1]))
	}
}

func (f *fileReader) mapping(n *yaml.Node, known fields) {
	f.pairs(n, func(key, value *yaml.Node) {
		if read := known[strings.ToLower(key.Value)]; read != nil {
			read(value)
		} else {
			f.failf(key, "unknown key %s; the keys here are %s", input.Quote(key.Value), strings.Join(slices.Sorted(maps.Keys(known)), ", "))
		}
	})
}

func (f *fileReader) text(n *yaml.Node) string {
	if n.Kind != yaml.ScalarNode || n.Value == "" {
		f.failf(n, "expected a single value")
	}
	return n.Value
}

func (f *fileReader) whole(n *yaml.Node) uint64 {
	value, err := strconv.ParseUint(f.text(n), 10, 64)
	if err != nil {
		f.failf(n, "expected a whole number of at least 0, not %s", input.Quote(n.Value))
	}
	return value
}

// seeds reads a list of seeds, or their number.
func (f *fileReader) seeds(n *yaml.Node) (seeds []uint64) {
	if n.Kind != yaml.SequenceNode {
		seeds, err := CountSeeds(f.whole(n))
		if err != nil {
			f.failf(n, "%w; a list such as [0, 7] names the seeds themselves", err)
		}
		return seeds
	}
	for _, item := range items(n) {
		seed := f.whole(item)
		if slices.Contains(seeds, seed) {
			f.failf(item, "the seed %d appears twice", seed)
		}
		seeds = append(seeds, seed)
	}
	if len(seeds) == 0 {
		f.failf(n, "the list of seeds is empty")
	}
	return seeds
}

func (f *fileReader) truth(n *yaml.Node) (value bool) {
	if n.Decode(&value) != nil {
		f.failf(n, "expected true or false, not %s", input.Quote(n.Value))
	}
	return value
}

// settings are the keys that the file's top and each configuration share.
func (f *fileReader) settings(c *Config) fields {
	c.Options = map[string]string{}
	return fields{
		"time_limit": func(n *yaml.Node) {
			limit, err := ParseTime(f.text(n))
			if c.TimeLimit = limit.Seconds(); err != nil {
				f.failf(n, "time_limit: %w", err)
			}
		},
		"gap": func(n *yaml.Node) {
			gap, ok := input.Float([]byte(f.text(n)))
			if c.Gap = &gap; !ok || gap < 0 || gap > 1 {
				f.failf(n, "the gap is a fraction from 0 to 1, such as 0.01, not %s", input.Quote(n.Value))
			}
		},
		"confirm": func(n *yaml.Node) { c.Confirm = new(f.truth(n)) },
		"slots": func(n *yaml.Node) {
			if c.Slots = int(f.whole(n)); c.Slots < 1 {
				f.failf(n, "a run needs at least one slot")
			}
		},
		"set": func(n *yaml.Node) {
			f.pairs(n, func(key, value *yaml.Node) { c.Options[key.Value] = f.text(value) })
		},
	}
}

// configs reads a configuration, which a grid turns into one for each combination of its values.
func (f *fileReader) configs(n *yaml.Node) []Config {
	base := Config{file: f.path, line: n.Line}
	var grid *yaml.Node
	known := f.settings(&base)
	known["name"] = func(n *yaml.Node) { base.Name = f.text(n) }
	known["compact"] = func(n *yaml.Node) { base.Compact = f.truth(n) }
	known["grid"] = func(n *yaml.Node) { grid = n }
	f.mapping(n, known)
	configs := []Config{base}
	if grid != nil {
		f.pairs(grid, func(key, values *yaml.Node) { configs = f.vary(configs, key, values) })
	}
	if len(configs) > 0 && configs[0].Name == "" {
		f.failf(n, "a configuration needs a name or a grid")
	}
	return configs
}

// vary multiplies configurations by the values of one setting or option.
func (f *fileReader) vary(configs []Config, key, values *yaml.Node) (varied []Config) {
	const maxConfigs = 10_000
	if count := len(configs) * len(items(values)); count == 0 || count > maxConfigs {
		f.failf(key, "a grid must have from 1 to %d combinations", maxConfigs)
		return nil
	}
	for _, config := range configs {
		for _, value := range items(values) {
			next := config
			set := f.settings(&next)[strings.ToLower(key.Value)]
			maps.Copy(next.Options, config.Options)
			if set != nil {
				set(value)
			} else {
				next.Options[key.Value] = f.text(value)
			}
			next.Name = strings.TrimSpace(fmt.Sprintf("%s %s=%s", config.Name, key.Value, value.Value))
			varied = append(varied, next)
		}
	}
	return varied
}

// sources reads an entry of instances: a path, or a mapping with a path or a family.
func (f *fileReader) sources(n *yaml.Node) (sources []Source) {
	var (
		path, family, kind string
		name, group        string
		seeds              []uint64
		own                Config
	)
	if n.Kind == yaml.MappingNode {
		f.mapping(n, fields{
			"path":   func(n *yaml.Node) { path = f.text(n) },
			"family": func(n *yaml.Node) { family = f.text(n) },
			"kind":   func(n *yaml.Node) { kind = strings.ToLower(f.text(n)) },
			"seeds":  func(n *yaml.Node) { seeds = f.seeds(n) },
			"name":   func(n *yaml.Node) { name = f.text(n) },
			"group":  func(n *yaml.Node) { group = f.text(n) },
			"set":    f.settings(&own)["set"],
		})
	} else {
		path = f.text(n)
	}
	if (path == "") == (family == "") || (family == "") != (seeds == nil) || family != "" && kind == "" {
		f.failf(n, "an entry of instances has a path, or else a kind, a family and seeds")
	}
	if f.err != nil {
		return nil
	}
	for _, seed := range seeds {
		sources = append(sources, Source{Name: fmt.Sprintf("%s-%s-%d", kind, family, seed), Family: family, Seed: seed})
	}
	if path != "" {
		var err error
		if sources, err = f.find(path); err != nil {
			f.failf(n, "%w", err)
		}
	}
	if name != "" && len(sources) > 1 {
		f.failf(n, "a name is for one instance, and this entry has %d", len(sources))
	}
	for i, source := range sources {
		sources[i].Name, sources[i].Kind = cmp.Or(name, source.Name), kind
		sources[i].Group, sources[i].Options = group, own.Options
	}
	return sources
}

// find is Find from the file's folder, whose own name is no pattern.
func (f *fileReader) find(path string) ([]Source, error) {
	folder := filepath.Dir(f.path)
	if _, err := os.Stat(relativeTo(folder, path)); err == nil || !strings.ContainsAny(path, "*?[") {
		return Find(relativeTo(folder, path))
	}
	return glob(relativeTo(strings.NewReplacer(`\`, `\\`, `*`, `\*`, `?`, `\?`, `[`, `\[`).Replace(folder), path))
}
