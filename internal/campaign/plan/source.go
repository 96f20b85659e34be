package plan

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/shared/input"
)

// Source is where an instance comes from: a file, or a generated family.
type Source struct {
	Name string `json:"name"`
	// Kind may be empty for a file that leaves no doubt.
	Kind string `json:"kind"`
	// Path is empty for an instance of a Family.
	Path   string `json:"path,omitempty"`
	Family string `json:"family,omitempty"`
	Seed   uint64 `json:"seed,omitempty"`
	// Group and Options become those of the client.CampaignInstance.
	Group   string            `json:"group,omitempty"`
	Options map[string]string `json:"options,omitempty"`
}

// File is the name that errors and readers get.
func (s Source) File() string {
	if s.Path == "" {
		return s.Name
	}
	return s.Path
}

// Open returns the instance's file as it is, compressed or not.
func (s Source) Open(kinds jobs.Catalog) (io.ReadCloser, error) {
	if s.Path != "" {
		file, err := os.Open(s.Path)
		if err != nil {
			return nil, input.Errorf(s.Path, 0, "cannot read the file: %w", errors.Unwrap(err))
		}
		return file, nil
	}
	kind, err := kinds.Find(s.Kind)
	if err != nil {
		return nil, err
	}
	var text bytes.Buffer
	return io.NopCloser(&text), jobs.Generate(kind, s.Family, s.Seed, &text)
}

// Read parses the instance.
func (s Source) Read(kinds jobs.Catalog) (jobs.Kind, jobs.Instance, error) {
	raw, err := s.Open(kinds)
	if err != nil {
		return nil, nil, err
	}
	defer raw.Close()
	text, err := input.Decode(s.File(), raw, 0)
	if err != nil {
		return nil, nil, err
	}
	defer text.Close()
	return kinds.Read(s.Kind, s.File(), text)
}

// Find returns the instances that a path stands for: those of a .test list, of a folder or of a pattern, or the one file.
func Find(path string) ([]Source, error) {
	info, err := os.Stat(path)
	switch {
	case err == nil && info.IsDir():
		entries, err := os.ReadDir(path)
		if err != nil {
			return nil, input.Errorf(path, 0, "cannot read the folder: %w", errors.Unwrap(err))
		}
		var paths []string
		for _, entry := range entries {
			paths = append(paths, filepath.Join(path, entry.Name()))
		}
		return instancesAmong(path, paths)
	case err == nil:
		return listOrInstance(path)
	case !strings.ContainsAny(path, "*?["):
		return nil, input.Errorf(path, 0, "cannot read the file: %w", errors.Unwrap(err))
	}
	return glob(path)
}

func glob(pattern string) ([]Source, error) {
	paths, err := filepath.Glob(pattern)
	if err != nil {
		return nil, input.Errorf(pattern, 0, "%w", err)
	}
	return instancesAmong(pattern, paths)
}

func fileSource(path string) Source {
	return Source{Name: strings.ToValidUTF8(input.Stem(path), "?"), Path: path}
}

// accompanies reports whether a file is of a sort that lies beside instances without being one.
func accompanies(path string) bool {
	return strings.HasPrefix(filepath.Base(path), ".") ||
		slices.Contains([]string{".test", ".solu", ".sol", ".md", ".yaml", ".yml", ".log", ".pdf", ".html"}, input.Ending(path)) ||
		slices.Contains([]string{"readme", "license", "licence", "thumbs", "desktop"}, strings.ToLower(input.Stem(path)))
}

func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && !info.IsDir()
}

func instancesAmong(origin string, paths []string) (sources []Source, err error) {
	for _, path := range paths {
		// A broken link stays in, to be reported when it is read.
		if info, err := os.Stat(path); (err != nil || !info.IsDir()) && !accompanies(path) {
			sources = append(sources, fileSource(path))
		}
	}
	if len(sources) == 0 {
		return nil, input.Errorf(origin, 0, "there are no instances here")
	}
	return sources, nil
}

// longestList is the most bytes of a list or a campaign file.
const longestList = 32 << 20

// listOrInstance takes a file without the ending .test for a list if each of its lines names another file.
func listOrInstance(path string) (sources []Source, err error) {
	content, err := input.ReadFile(path, longestList)
	if err == nil {
		sources, err = readList(path, content)
	}
	itself := func(s Source) bool { return s.Path == filepath.Clean(path) }
	if input.Ending(path) == ".test" || err == nil && !slices.ContainsFunc(sources, itself) {
		return sources, err
	}
	return []Source{fileSource(path)}, nil
}

// readList reads a .test list, which has an instance on each line.
func readList(path string, content []byte) (sources []Source, err error) {
	lines := input.NewLines(path, bytes.NewReader(content))
	for err == nil && lines.Next() {
		entry := strings.TrimSpace(lines.Text())
		if entry == "" || entry[0] == '#' {
			continue
		}
		if file, problem := locate(filepath.Dir(path), entry); problem != nil {
			err = lines.Errorf("%w", problem)
		} else {
			sources = append(sources, fileSource(file))
		}
	}
	if err == nil && len(sources) == 0 {
		err = input.Errorf(path, 0, "the list names no instances")
	}
	return sources, lines.Finish(err)
}

// locate finds a list's entry, which may lack its endings or have others. Published lists name folders of their
// makers' machines, so an entry whose folder does not exist is sought beside the list.
func locate(folder, entry string) (string, error) {
	if path := relativeTo(folder, entry); isFile(path) {
		return path, nil
	}
	plain, _, _ := strings.Cut(strings.NewReplacer(`\`, "/", "\t", " ").Replace(entry), " #")
	path := relativeTo(folder, strings.Trim(plain, `" `))
	if _, err := os.Stat(filepath.Dir(path)); err != nil {
		path = filepath.Join(folder, filepath.Base(path))
	}
	if isFile(path) {
		return path, nil
	}
	var matches []string
	entries, _ := os.ReadDir(filepath.Dir(path))
	for _, other := range entries {
		file := filepath.Join(filepath.Dir(path), other.Name())
		repacked := input.Stem(file) == input.Stem(path) && input.Ending(file) == input.Ending(path)
		if (repacked || input.Stem(file) == filepath.Base(path)) && isFile(file) && !accompanies(file) {
			matches = append(matches, file)
		}
	}
	switch len(matches) {
	case 0:
		return "", fmt.Errorf("there is no instance %s in %s", input.Quote(entry), folder)
	case 1:
		return matches[0], nil
	}
	return "", fmt.Errorf("%s could be any of %s; give its ending", input.Quote(entry), strings.Join(matches, ", "))
}

func relativeTo(folder, path string) string {
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(folder, path)
}

// distinct drops repeats. Files that would share a name get their endings, and if need be their folder, added to it.
func distinct(sources []Source) []Source {
	seen := map[string]bool{}
	sources = slices.DeleteFunc(slices.Clone(sources), func(s Source) bool {
		s.Path, _ = filepath.Abs(s.Path)
		identity := fmt.Sprintf("%#v", s)
		repeat := seen[identity]
		seen[identity] = true
		return repeat
	})
	withFolder := func(path string) string {
		return filepath.Join(filepath.Base(filepath.Dir(path)), filepath.Base(path))
	}
	for _, longer := range []func(string) string{filepath.Base, withFolder, filepath.Clean} {
		uses := map[string]int{}
		for _, s := range sources {
			uses[s.Name]++
		}
		for i, s := range sources {
			if uses[s.Name] > 1 && s.Path != "" {
				sources[i].Name = strings.ToValidUTF8(longer(s.Path), "?")
			}
		}
	}
	return sources
}
