package verdict

import (
	"math"
	"strings"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/shared/input"
)

const soluTags = "=opt=, =best=, =bestdual=, =feas=, =inf=, =unbd= or =unkn="

var statusOfTag = map[string]client.Status{
	"=opt=": client.StatusOptimal, "=best=": client.StatusFeasible, "=feas=": client.StatusFeasible,
	"=inf=": client.StatusInfeasible, "=unbd=": client.StatusUnbounded, "=bestdual=": "", "=unkn=": "",
}

// ReadSolu reads a .solu file, whose lines have a tag, an instance's name and, for some tags, a value.
func ReadSolu(path string) (map[string]client.Reference, error) {
	text, err := input.Open(path)
	if err != nil {
		return nil, err
	}
	defer text.Close()
	references := map[string]client.Reference{}
	lines := input.NewLines(path, text)
	for err == nil && lines.Next() {
		line, _, _ := strings.Cut(" "+strings.ReplaceAll(lines.Text(), "\t", " "), " #")
		if words := strings.Fields(line); len(words) > 0 {
			err = readEntry(lines, words, references)
		}
	}
	if err == nil && len(references) == 0 {
		err = input.Errorf(path, 0, "the file has no line that starts with %s", soluTags)
	}
	return references, lines.Finish(err)
}

func readEntry(lines *input.Lines, words []string, references map[string]client.Reference) error {
	tag, rest := strings.ToLower(words[0]), words[1:]
	status, known := statusOfTag[tag]
	if !known {
		return lines.Errorf("a line must start with %s, not %s", soluTags, input.Quote(words[0]))
	}
	if len(rest) == 0 {
		return lines.Errorf("%s needs an instance's name", tag)
	}
	var value *float64
	last := rest[len(rest)-1]
	if number, ok := input.Float([]byte(last)); ok && len(rest) > 1 {
		value, rest = &number, rest[:len(rest)-1]
	}
	name, entry := strings.Join(rest, " "), client.Reference{Status: status}
	// SCIP's lists write 1e+20 for a value that is not known.
	infinite := value != nil && math.Abs(*value) >= 1e20
	switch {
	case tag != "=opt=" && tag != "=best=" && tag != "=bestdual=":
	case value == nil || infinite && tag == "=opt=":
		return lines.Errorf("%s needs a name and then a finite number such as 1234.5, but the line ends in %s", tag, input.Quote(last))
	case len(rest) > 1 && isNumber(rest[len(rest)-1]):
		return lines.Errorf("the line ends in two numbers; write the value without spaces, and keep a lone number out of a name")
	case infinite:
		entry.Status = ""
	case tag == "=bestdual=":
		entry.Bound = value
	default:
		entry.Objective = value
	}
	merged, agree := combine(references[name], entry)
	if !agree {
		return lines.Errorf("this contradicts an earlier line about %s", input.Quote(name))
	}
	references[name] = merged
	return nil
}

// combine joins two statements about one instance, and reports whether both can hold.
func combine(a, b client.Reference) (client.Reference, bool) {
	if a.Status == "" || a.Status == client.StatusFeasible && b.Status != "" {
		a, b = b, a
	}
	// Now a says at least as much as b.
	agree := b.Status == "" || b.Status == a.Status || b.Status == client.StatusFeasible && a.Status != client.StatusInfeasible
	differ := func(x, y *float64) bool { return x != nil && y != nil && math.Abs(*x-*y) > Tolerance(*x) }
	if a.Status == b.Status && differ(a.Objective, b.Objective) || differ(a.Bound, b.Bound) {
		agree = false
	}
	if a.Objective == nil && a.Status == client.StatusFeasible {
		a.Objective = b.Objective
	}
	if a.Bound == nil {
		a.Bound = b.Bound
	}
	return a, agree
}

func isNumber(word string) bool {
	_, ok := input.Float([]byte(word))
	return ok
}
