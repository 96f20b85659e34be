package api

import (
	_ "embed"
	"net/http"

	"go.yaml.in/yaml/v3"
)

//go:embed openapi.yaml
var description []byte

func describe(w http.ResponseWriter, _ *http.Request) error {
	var document map[string]any
	if err := yaml.Unmarshal(description, &document); err != nil {
		return err
	}
	return Reply(w, http.StatusOK, document)
}
