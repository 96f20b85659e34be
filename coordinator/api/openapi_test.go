package api

import (
	"encoding/json"
	"maps"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/coppice-solver/coppice/client"
)

type schema struct {
	Ref        string `json:"$ref"`
	Type       any
	Required   []string
	Enum       []client.Code
	Properties map[string]schema
	Items      *schema
}

func TestTheDescriptionMatchesTheRoutesAndTheTypes(t *testing.T) {
	t.Parallel()
	s := startSite(t, ServerConfig{}, JobsConfig{})
	var document struct {
		Paths      map[string]map[string]any
		Components struct{ Schemas map[string]schema }
	}
	if err := json.Unmarshal([]byte(s.do(t, "GET", "/v1/openapi.json", nil).body), &document); err != nil {
		t.Fatal(err)
	}

	described, served := map[string]bool{}, map[string]bool{}
	for path, item := range document.Paths {
		for method, value := range item {
			if operation, ok := value.(map[string]any); ok {
				described[strings.ToUpper(method)+" "+path] = operation["security"] != nil
			}
		}
	}
	for pattern, access := range s.server.routes {
		served[pattern] = access == Open
	}
	if !maps.Equal(described, served) {
		t.Errorf("the routes, and whether they are open:\ndescribed %v\nserved    %v", described, served)
	}

	c := comparison{t: t, schemas: document.Components.Schemas, seen: map[string]bool{}}
	for _, value := range []any{client.Spec{}, client.Job{}, client.Detail{}, client.Worker{}, client.Error{}, Health{}, client.Campaign{}, client.CampaignPlan{}} {
		c.object(reflect.TypeOf(value))
	}
	if len(c.seen) != len(c.schemas) {
		t.Errorf("of %d schemas only %v are in use", len(c.schemas), c.seen)
	}
	if codes := slices.Sorted(slices.Values(c.schemas["Error"].Properties["code"].Enum)); !slices.Equal(codes, slices.Sorted(maps.Keys(statuses))) {
		t.Errorf("the error codes are described as %v", codes)
	}
}

type comparison struct {
	t       *testing.T
	schemas map[string]schema
	seen    map[string]bool
}

func (c comparison) object(typ reflect.Type) {
	c.seen[typ.Name()] = true
	described := c.schemas[typ.Name()]
	fields := 0
	for _, field := range reflect.VisibleFields(typ) {
		name, options, _ := strings.Cut(field.Tag.Get("json"), ",")
		if name == "-" || field.Anonymous {
			continue
		}
		fields++
		always := options == ""
		if slices.Contains(described.Required, name) != always {
			c.t.Errorf("%s.%s: required should be %v", typ.Name(), name, always)
		}
		c.value(typ.Name()+"."+name, field.Type, described.Properties[name], always)
	}
	if fields != len(described.Properties) {
		c.t.Errorf("%s has %d fields, and its schema %d", typ.Name(), fields, len(described.Properties))
	}
}

func (c comparison) value(where string, typ reflect.Type, described schema, always bool) {
	nullable := typ.Kind() == reflect.Pointer && always
	if typ.Kind() == reflect.Pointer {
		typ = typ.Elem()
	}
	var want any = map[reflect.Kind]string{
		reflect.String: "string", reflect.Bool: "boolean", reflect.Float64: "number", reflect.Map: "object", reflect.Slice: "array",
		reflect.Int: "integer", reflect.Int64: "integer", reflect.Uint64: "integer",
	}[typ.Kind()]
	switch {
	case typ == reflect.TypeFor[time.Time]():
		want = "string"
	case typ.Kind() == reflect.Struct:
		if c.object(typ); described.Ref != "#/components/schemas/"+typ.Name() {
			c.t.Errorf("%s refers to %q", where, described.Ref)
		}
		return
	case typ.Kind() == reflect.Slice && described.Items == nil:
		c.t.Errorf("%s has no items", where)
	case typ.Kind() == reflect.Slice:
		c.value(where+"[]", typ.Elem(), *described.Items, true)
	}
	if nullable {
		want = []any{want, "null"}
	}
	if !reflect.DeepEqual(described.Type, want) {
		c.t.Errorf("%s is described as %v, and is %v", where, described.Type, want)
	}
}
