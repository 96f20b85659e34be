package verdict

import (
	"math"
	"strconv"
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
		entry.Bound, entry.BoundTolerance = value, printedTolerance(last, *value)
	default:
		entry.Objective, entry.ObjectiveTolerance = value, printedTolerance(last, *value)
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
	differ := func(x, y *float64, rounding float64) bool {
		return x != nil && y != nil && math.Abs(*x-*y) > max(Tolerance(*x), rounding)
	}
	objectivesDiffer := a.Status == b.Status && differ(a.Objective, b.Objective, max(a.ObjectiveTolerance, b.ObjectiveTolerance))
	if objectivesDiffer || differ(a.Bound, b.Bound, max(a.BoundTolerance, b.BoundTolerance)) {
		agree = false
	}
	if a.Objective == nil && a.Status == client.StatusFeasible {
		a.Objective, a.ObjectiveTolerance = b.Objective, b.ObjectiveTolerance
	}
	if a.Bound == nil {
		a.Bound, a.BoundTolerance = b.Bound, b.BoundTolerance
	}
	return a, agree
}

func isNumber(word string) bool {
	_, ok := input.Float([]byte(word))
	return ok
}

// printedTolerance is how far the digits of a number leave its true value open, or 0 if they leave the usual precision.
func printedTolerance(text string, value float64) float64 {
	mantissa, power, _ := strings.Cut(strings.ReplaceAll(strings.ToLower(text), "d", "e"), "e")
	_, fraction, _ := strings.Cut(mantissa, ".")
	exponent, _ := strconv.Atoi(power) // It is 0 where there is none.
	decimals := len(fraction) - exponent
	switch usual := Tolerance(value); {
	case decimals < 0 && usual >= 1:
		// A number such as 1.2345679e+08 does not show its units, so it is not held to them.
		return usual
	case decimals <= 0, decimals == 1 && isWhole(value):
		// Many programs print an exact 302 as 302.0.
		return 0
	default:
		// A value just halfway may have been rounded either way, whatever its noise.
		rounding := 0.5*math.Pow(10, -float64(decimals)) + noise*max(1, math.Abs(value))
		if rounding <= usual {
			return 0
		}
		return rounding
	}
}

// Within replaces a reference's tolerances by one that is relative, or absolute below 1.
func Within(reference client.Reference, tolerance float64) client.Reference {
	if reference.Objective != nil {
		reference.ObjectiveTolerance = tolerance * max(1, math.Abs(*reference.Objective))
	}
	if reference.Bound != nil {
		reference.BoundTolerance = tolerance * max(1, math.Abs(*reference.Bound))
	}
	return reference
}
