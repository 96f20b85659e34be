package native

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/coppice-solver/coppice/shared/input"
)

// fileVersion is the "version" of every JSON file, for instances and solutions alike.
const fileVersion = 1

// Largest is the greatest size of a number in any native file. Sums of such numbers stay exact enough for an LP.
const Largest = 1e12

// IsJSON reports whether a file starts like a JSON object.
func IsJSON(head []byte) bool { return bytes.HasPrefix(bytes.TrimSpace(head), []byte("{")) }

var kindField = regexp.MustCompile(`(?i)"kind"\s*:\s*"([^"]*)"`)

func kindOf(head []byte) string {
	if match := kindField.FindSubmatch(head); match != nil {
		return strings.ToLower(string(match[1]))
	}
	return ""
}

// Fault is an error in the value at a path in a JSON file, such as "edges", 3.
type Fault struct {
	Path    []any
	Message string
}

// At returns a *Fault for an element of a list.
func At(list string, index int, format string, args ...any) error {
	return &Fault{[]any{list, index}, fmt.Sprintf(format, args...)}
}

// In returns a *Fault for a field.
func In(field, format string, args ...any) error {
	return &Fault{[]any{field}, fmt.Sprintf(format, args...)}
}

func (f *Fault) Error() string {
	var where strings.Builder
	for _, step := range f.Path {
		if index, ok := step.(int); ok {
			fmt.Fprintf(&where, "[%d]", index)
		} else {
			fmt.Fprintf(&where, ".%s", step)
		}
	}
	return strings.TrimPrefix(strings.TrimPrefix(where.String()+": ", "."), ": ") + f.Message
}

// ReadJSON fills a struct from an object that also has the kind and the version, and then validates it.
//
// encoding/json would pass over a field that is missing or repeated, and gives no line. Here only a field tagged
// omitempty may be missing or null, and a whole number may be written as 3.0.
func ReadJSON(name string, text io.Reader, kind string, into interface{ Validate() error }) error {
	data, err := io.ReadAll(text)
	if err != nil {
		return err
	}
	r := &reader{kind: kind}
	if found := kindOf(data); IsJSON(data) && found != kind && found != "" {
		at := kindField.FindIndex(data)[0]
		return input.Errorf(name, 1+bytes.Count(data[:at], []byte("\n")), "this file is of kind %s, not %s", input.Quote(found), kind)
	}
	err = r.read(data, into)
	if err == nil {
		err = into.Validate()
		if err == nil {
			return nil
		}
		// A second reading stops at the value that is at fault.
		if fault, ok := errors.AsType[*Fault](err); ok {
			r.goal = fault.Path
			_ = r.read(data, reflect.New(reflect.TypeOf(into).Elem()).Interface())
		}
	}
	offset := r.InputOffset()
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		offset, err = int64(len(bytes.TrimRight(data, " \t\n"))), errors.New("the file ends in the middle of its JSON")
	} else if _, syntax := errors.AsType[*json.SyntaxError](err); syntax {
		offset += int64(len(data[offset:]) - len(bytes.TrimLeft(data[offset:], " \t\n")))
	}
	return input.Errorf(name, 1+bytes.Count(data[:offset], []byte("\n")), "%w", err)
}

// JSONReader returns Spec.Read for a kind that reads only its JSON.
func JSONReader[T any, P interface {
	*T
	Validate() error
}](kind string) func(name string, text io.Reader) (P, error) {
	return func(name string, text io.Reader) (P, error) {
		problem := P(new(T))
		return problem, ReadJSON(name, text, kind, problem)
	}
}

// JSONOr returns Spec.Read for a kind that also reads text formats. other may peek at the first 64 KiB.
func JSONOr[T any, P interface {
	*T
	Validate() error
}](kind string, other func(name string, text *bufio.Reader) (P, error)) func(name string, text io.Reader) (P, error) {
	return func(name string, text io.Reader) (P, error) {
		buffered := bufio.NewReaderSize(text, 1<<16)
		// An error shows again in the reading itself.
		if head, _ := buffered.Peek(buffered.Size()); IsJSON(head) {
			return JSONReader[T, P](kind)(name, buffered)
		}
		return other(name, buffered)
	}
}

// JSONWriter returns Family.Write for problems that are drawn whole.
func JSONWriter[P any](kind string, draw func(*rand.Rand) P) func(*rand.Rand, io.Writer) error {
	return func(random *rand.Rand, w io.Writer) error { return WriteJSON(w, kind, draw(random)) }
}

type reader struct {
	*json.Decoder
	kind       string
	path, goal []any
}

func (r *reader) fault(format string, args ...any) error {
	return &Fault{slices.Clone(r.path), fmt.Sprintf(format, args...)}
}

func (r *reader) read(data []byte, into any) error {
	r.Decoder, r.path = json.NewDecoder(bytes.NewReader(data)), nil
	if err := r.value(reflect.ValueOf(into).Elem(), false); err != nil {
		return err
	}
	if _, err := r.Token(); !errors.Is(err, io.EOF) {
		return errors.New("there is more after the end of the JSON object")
	}
	return nil
}

func (r *reader) value(v reflect.Value, optional bool) error {
	token, err := r.Token()
	if err != nil {
		return err
	}
	if r.goal != nil && slices.Equal(r.path, r.goal) {
		return r.fault("found")
	}
	if token == nil && (optional || v.Kind() == reflect.Pointer) {
		return nil
	}
	if v.Kind() == reflect.Pointer {
		v.Set(reflect.New(v.Type().Elem()))
		v = v.Elem()
	}
	number, isNumber := token.(float64)
	switch kind := v.Kind(); {
	case kind == reflect.Struct && token == json.Delim('{'):
		return r.object(v)
	case (kind == reflect.Slice || kind == reflect.Array) && token == json.Delim('['):
		return r.list(v)
	case isNumber && math.Abs(number) > Largest:
		return r.fault("%g is too large; rescale the numbers to at most %g", number, Largest)
	case isNumber && v.CanInt() && number == math.Trunc(number) && !v.OverflowInt(int64(number)):
		v.SetInt(int64(number))
	case token != nil && reflect.TypeOf(token).Kind() == kind:
		v.Set(reflect.ValueOf(token).Convert(v.Type()))
	default:
		wanted := map[reflect.Kind]string{
			reflect.Struct: "an object", reflect.Slice: "a list", reflect.Array: "a list", reflect.Float64: "a number",
			reflect.String: "text", reflect.Bool: "true or false", reflect.Int32: "a whole number of up to nine digits",
		}[kind]
		if wanted == "" {
			wanted = "a whole number"
		}
		return r.fault("expected %s, but found %s", wanted, input.Quote(strings.Replace(fmt.Sprint(token), "<nil>", "null", 1)))
	}
	return nil
}

func (r *reader) within(step any, v reflect.Value, optional bool) error {
	r.path = append(r.path, step)
	err := r.value(v, optional)
	r.path = r.path[:len(r.path)-1]
	return err
}

func (r *reader) list(v reflect.Value) error {
	count := 0
	for ; r.More() && (v.Kind() == reflect.Slice || count < v.Len()); count++ {
		if v.Kind() == reflect.Slice {
			v.Set(reflect.Append(v, reflect.Zero(v.Type().Elem())))
		}
		if err := r.within(count, v.Index(count), false); err != nil {
			return err
		}
	}
	token, err := r.Token()
	if err == nil && (token != json.Delim(']') || count != v.Len()) {
		return r.fault("expected a list of %d", v.Len())
	}
	return err
}

type field struct {
	name           string
	value          reflect.Value
	optional, seen bool
}

func fieldsOf(v reflect.Value) (fields []field) {
	for _, f := range reflect.VisibleFields(v.Type()) {
		if name, options, _ := strings.Cut(f.Tag.Get("json"), ","); name != "" {
			fields = append(fields, field{name: name, value: v.FieldByIndex(f.Index), optional: options == "omitempty"})
		}
	}
	return fields
}

// header is what every file has beside its own fields. Comment is the user's.
type header struct {
	Kind    string `json:"kind"`
	Version int    `json:"version"`
	Comment string `json:"comment,omitempty"`
}

func (r *reader) object(v reflect.Value) error {
	fields, top := fieldsOf(v), header{Version: fileVersion}
	if len(r.path) == 0 {
		fields = append(fieldsOf(reflect.ValueOf(&top).Elem()), fields...)
	}
	for r.More() {
		token, err := r.Token()
		if err != nil {
			return err
		}
		key, _ := token.(string)
		at := slices.IndexFunc(fields, func(f field) bool { return strings.EqualFold(f.name, key) })
		if at < 0 {
			var names []string
			for _, f := range fields {
				names = append(names, f.name)
			}
			return r.fault("unknown field %s; the fields are %s", input.Quote(key), strings.Join(names, ", "))
		}
		f := &fields[at]
		if f.seen {
			return r.fault("the field %q is given twice", f.name)
		}
		f.seen = true
		if err := r.within(f.name, f.value, f.optional); err != nil {
			return err
		}
		if top.Version != fileVersion {
			return fmt.Errorf("the file has version %d, but this build of Coppice reads version %d", top.Version, fileVersion)
		}
	}
	if _, err := r.Token(); err != nil {
		return err
	}
	if at := slices.IndexFunc(fields, func(f field) bool { return !f.seen && !f.optional }); at >= 0 {
		return r.fault("the field %q is missing", fields[at].name)
	}
	return nil
}

// WriteJSON writes what ReadJSON reads, with a line for each element of a list of objects or lists.
func WriteJSON(w io.Writer, kind string, from any) error {
	b := new(bytes.Buffer)
	fields := append(fieldsOf(reflect.ValueOf(header{Kind: kind, Version: fileVersion})), fieldsOf(reflect.ValueOf(from).Elem())...)
	writeObject(b, fields, "\n")
	b.WriteByte('\n')
	_, err := b.WriteTo(w)
	return err
}

// writeObject and writeValue keep to one line if newline is empty.
func writeObject(b *bytes.Buffer, fields []field, newline string) {
	fields = slices.DeleteFunc(fields, func(f field) bool { return f.optional && f.value.IsZero() })
	writeAll(b, "{}", len(fields), newline, func(i int, inner string) {
		fmt.Fprintf(b, "%q: ", fields[i].name)
		writeValue(b, fields[i].value, inner)
	})
}

func writeAll(b *bytes.Buffer, brackets string, count int, newline string, write func(i int, inner string)) {
	inner, gap := newline+"  ", newline+"  "
	if newline == "" || count == 0 {
		newline, inner, gap = "", "", " "
	}
	b.WriteString(brackets[:1] + inner)
	for i := range count {
		if i > 0 {
			b.WriteString("," + gap)
		}
		write(i, inner)
	}
	b.WriteString(newline + brackets[1:])
}

func writeValue(b *bytes.Buffer, v reflect.Value, newline string) {
	v = reflect.Indirect(v)
	switch v.Kind() {
	case reflect.Invalid:
		b.WriteString("null")
	case reflect.Struct:
		writeObject(b, fieldsOf(v), newline)
	case reflect.Slice, reflect.Array:
		if kind := v.Type().Elem().Kind(); kind != reflect.Struct && kind != reflect.Slice && kind != reflect.Array {
			newline = ""
		}
		writeAll(b, "[]", v.Len(), newline, func(i int, _ string) { writeValue(b, v.Index(i), "") })
	case reflect.Float64:
		b.WriteString(strconv.FormatFloat(v.Float(), 'f', -1, 64))
	default:
		text, _ := json.Marshal(v.Interface()) // Text, whole numbers and booleans always encode.
		b.Write(text)
	}
}
