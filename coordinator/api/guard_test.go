package api

import (
	"net/http"
	"strings"
	"testing"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/internal/testkit/toy"
)

func TestTheTokenGuardsAllButHealthAndTheDescription(t *testing.T) {
	t.Parallel()
	const token = "open sesame"
	s := startSite(t, ServerConfig{Token: token}, JobsConfig{})
	open := map[string]bool{"/healthz": true, "/readyz": true, "/v1/openapi.json": true}
	for pattern := range s.server.routes {
		method, path, _ := strings.Cut(strings.ReplaceAll(pattern, "{job}", "none"), " ")
		for _, header := range []string{"", "Bearer", "Bearer open", "Bearer " + token + "s", "Basic " + token, token} {
			r := s.do(t, method, path+"?token=open+sesame&access_token=open+sesame", nil, "Authorization", header)
			if refused := r.status == http.StatusUnauthorized && r.refusal.Code == client.CodeUnauthorized; refused == open[path] {
				t.Errorf("%s with %q got %d", pattern, header, r.status)
			}
		}
		if r := s.do(t, method, path, nil, "Authorization", "bearer "+token, "Host", "solver.example"); r.status == 401 || r.status == 403 {
			t.Errorf("%s with the token got %d", pattern, r.status)
		}
	}
}

func TestAPageOfAnotherOriginCannotDriveTheAPI(t *testing.T) {
	t.Parallel()
	s := startSite(t, ServerConfig{Hosts: []string{"solver.example"}}, JobsConfig{})
	job := "/v1/jobs/" + s.submit(t, endless, toy.Generate(1, 20)).ID
	for _, c := range []struct {
		method, path string
		headers      []string
		want         int
	}{
		{"POST", job + "/cancel", []string{"Origin", "https://elsewhere.example"}, 403},
		{"POST", job + "/cancel", []string{"Origin", "null"}, 403},
		{"POST", "/v1/jobs", []string{"Sec-Fetch-Site", "cross-site"}, 403},
		{"DELETE", job, []string{"Sec-Fetch-Site", "same-site"}, 403},
		{"OPTIONS", job, []string{"Origin", "https://elsewhere.example", "Access-Control-Request-Method", "DELETE"}, 405},
		{"GET", job + "/cancel", nil, 405},
		{"GET", job, []string{"Host", "rebound.example:7420"}, 403},
		{"DELETE", job, []string{"Host", "localhost.rebound.example", "Sec-Fetch-Site", "same-origin"}, 403},
		{"GET", job, []string{"Origin", "https://elsewhere.example"}, 200},
		{"GET", job, []string{"Host", "LOCALHOST:9"}, 200},
		{"GET", job, []string{"Host", "[::1]:9"}, 200},
		{"GET", job, []string{"Host", "solver.example"}, 200},
		{"POST", job + "/resume", []string{"Origin", s.http.URL}, 200},
		{"GET", "/v2/jobs", nil, 404},
	} {
		r := s.do(t, c.method, c.path, nil, c.headers...)
		if r.status != c.want || (r.refusal.Code == "") != (c.want == 200) || r.header.Get("Access-Control-Allow-Origin") != "" {
			t.Errorf("%s %s with %q got %d %s and %v", c.method, c.path, c.headers, r.status, r.body, r.header)
		}
	}
	if list := must(s.Jobs(deadline(t)))(t); len(list) != 1 || list[0].Status.Ended() {
		t.Errorf("the jobs are now %+v", list)
	}
}
