package model

import (
	"bytes"
	"unicode"
	"unicode/utf8"

	"github.com/coppice-solver/coppice/shared/input"
)

type tokenKind uint8

const (
	endOfFile tokenKind = iota
	nameToken
	numberToken
	signToken
	atMost
	atLeast
	equals
	colon
	// symbol is anything else. The parser decides whether it is a fault, as the lexer also sees text after End.
	symbol
)

type token struct {
	kind tokenKind
	text []byte
	// value is a number's value, and 1 or -1 for a sign.
	value        float64
	line, column int
	first        bool // on its line
	glued        bool // to the token before it
	// whole marks a name that only Gurobi reads as one token.
	whole bool
}

func (t *token) isRelation() bool { return t.kind == atMost || t.kind == atLeast || t.kind == equals }

func (t *token) is(text string) bool { return bytes.EqualFold(t.text, []byte(text)) }

// operators has longer spellings before their prefixes. The typographic ones come with text pasted from a document.
var operators = []struct {
	text  string
	kind  tokenKind
	value float64
}{
	{"+", signToken, 1}, {"->", symbol, 0}, {"-", signToken, -1}, {"::", symbol, 0}, {":", colon, 0},
	{"<->", symbol, 0}, {"<=", atMost, 0}, {"<", atMost, 0}, {">=", atLeast, 0}, {">", atLeast, 0},
	{"=<", atMost, 0}, {"=>", atLeast, 0}, {"==", equals, 0}, {"=", equals, 0},
	{"−", signToken, -1}, {"–", signToken, -1}, {"≤", atMost, 0}, {"≥", atLeast, 0},
}

var endsName = [256]bool{
	' ': true, '\t': true, '\r': true, '\\': true,
	'+': true, '-': true, '<': true, '>': true, '=': true, ':': true, '*': true, '^': true,
}

// lookahead is how many tokens the parser may see at once.
const lookahead = 4

// lexer cuts LP text into tokens. A token is valid until the call of skip that passes it.
type lexer struct {
	source *input.Lines
	rest   []byte // of the current line
	fresh  bool   // no token came from the current line yet
	ring   [lookahead]token
	at     uint
	// lastLine is the line of the token that skip passed last.
	lastLine int
	// constantLine is the line of GLPK's comment on an objective constant, or 0.
	constantLine int
	// wholeWords reads as Gurobi does, for which only a blank ends a name.
	wholeWords bool
}

func (l *lexer) start() {
	for k := range l.ring {
		l.scan(&l.ring[k])
	}
}

func (l *lexer) peek(k uint) *token { return &l.ring[(l.at+k)%lookahead] }

func (l *lexer) skip(tokens int) {
	for range tokens {
		l.lastLine = l.peek(0).line
		l.scan(l.peek(0))
		l.at++
	}
}

// findToken moves past blanks and comments, and reports whether any text is left.
func (l *lexer) findToken() bool {
	for {
		for len(l.rest) > 0 && l.rest[0] <= ' ' {
			l.rest = l.rest[1:]
		}
		if len(l.rest) > 0 && l.rest[0] != '\\' {
			return true
		}
		if bytes.HasPrefix(l.rest, []byte(`\* constant term = `)) {
			l.constantLine = l.source.Number()
		}
		more := l.source.Next()
		l.rest, l.fresh = l.source.Bytes(), true
		if !more {
			return false
		}
	}
}

func (l *lexer) scan(t *token) {
	before := len(l.rest)
	found := l.findToken()
	*t = token{text: t.text[:0], line: l.source.Number(), column: len(l.source.Bytes()) - len(l.rest), first: l.fresh}
	if !found {
		return
	}
	t.glued = !l.fresh && len(l.rest) == before
	size := 0
	if l.fresh {
		t.kind, size = nameToken, l.labelLength()
	}
	if size == 0 {
		t.kind, t.value, size = classify(l.rest)
		if l.wholeWords && !t.glued {
			if word := firstWord(l.rest); len(word) > size && isGurobiName(word) {
				t.kind, t.whole, size = nameToken, true, len(word)
			}
		}
	}
	t.text = append(t.text, l.rest[:size]...)
	l.rest, l.fresh = l.rest[size:], false
}

func firstWord(text []byte) []byte {
	if end := bytes.IndexFunc(text, func(r rune) bool { return r <= ' ' }); end >= 0 {
		return text[:end]
	}
	return text
}

// isGurobiName tells a name from the other words of several tokens: a signed number, a label, a square, and what
// someone has added to the file by hand.
func isGurobiName(word []byte) bool {
	return !isNumber(word) && word[0] != '^' && word[len(word)-1] != ':' && !bytes.ContainsRune(word, '\\') &&
		!bytes.Contains(word, []byte("<=")) && !bytes.Contains(word, []byte(">="))
}

// labelLength measures a word that ends in a colon. Such a row's name may hold what a variable's may not, as in "2-a:".
func (l *lexer) labelLength() int {
	text := l.rest
	if l.wholeWords {
		if word := firstWord(text); word[len(word)-1] == ':' {
			return len(word) - 1
		}
	}
	for i, b := range text {
		switch {
		case b == ':' && (i+1 == len(text) || text[i+1] <= ' '):
			return i
		case b <= ' ', b == ':', b == '\\', b == '<', b == '>', b == '=':
			return 0
		}
	}
	return 0
}

// classify describes the token with which text starts.
func classify(text []byte) (kind tokenKind, value float64, size int) {
	if size = numberLength(text); size > 0 {
		value, _ = input.Float(text[:size])
		return numberToken, value, size
	}
	first, size := utf8.DecodeRune(text)
	if endsName[text[0]] || first >= utf8.RuneSelf {
		for _, op := range operators {
			if startsWith(text, op.text) {
				return op.kind, op.value, len(op.text)
			}
		}
		if first < utf8.RuneSelf || first == '·' || unicode.Is(unicode.Sm, first) {
			return symbol, 0, size
		}
	}
	switch first {
	case '[', ']', ',', ';', '/':
		return symbol, 0, size
	}
	name := text[:nameLength(text)]
	if first == '(' && bytes.IndexByte(name, ')') < 0 {
		return symbol, 0, size
	}
	return nameToken, 0, len(name)
}

func startsWith(text []byte, prefix string) bool {
	return len(text) >= len(prefix) && string(text[:len(prefix)]) == prefix
}

// numberLength takes an "e" as an exponent only if digits follow, so that "2e" and "3ex" are terms.
func numberLength(text []byte) int {
	digitsFrom := func(i int) int {
		for i < len(text) && '0' <= text[i] && text[i] <= '9' {
			i++
		}
		return i
	}
	end := digitsFrom(0)
	if end < len(text) && text[end] == '.' {
		if end = digitsFrom(end + 1); end == 1 {
			return 0
		}
	}
	if end > 0 && end+1 < len(text) && (text[end] == 'e' || text[end] == 'E') {
		exponent := end + 1
		if text[exponent] == '+' || text[exponent] == '-' {
			exponent++
		}
		if after := digitsFrom(exponent); after > exponent {
			return after
		}
	}
	return end
}

// nameLength lets a name hold a minus sign between brackets, as in x[a-b] and flow(-1).
func nameLength(text []byte) int {
	// end is the name's length if the brackets that are open now never close.
	end, depth := 0, 0
	for i, b := range text {
		switch {
		case b == '(' || b == '[':
			depth++
		case (b == ')' || b == ']') && depth > 0:
			if depth--; depth == 0 {
				end = i
			}
		case b == '-' && depth > 0 && text[0] != '(':
			if i-end > longestIndex {
				return trimSeparator(text[:end])
			}
			continue
		case endsName[b], b < ' ', b == "≤"[0] && endsNameTypographically(text[i:]):
			return trimSeparator(text[:end])
		}
		if end == i {
			end++
		}
	}
	return trimSeparator(text[:end])
}

// longestIndex bounds the search for a closing bracket, which keeps reading linear.
const longestIndex = 255

// A dash is left out here, as it does occur in names.
func endsNameTypographically(text []byte) bool {
	return startsWith(text, "−") || startsWith(text, "≤") || startsWith(text, "≥")
}

// trimSeparator keeps the comma of "x, y" and the semicolon of "x + y;" from making another variable.
func trimSeparator(name []byte) int {
	if last := name[len(name)-1]; last == ',' || last == ';' {
		return len(name) - 1
	}
	return len(name)
}
