// Package web is the dashboard: static files that use the public HTTP API and nothing else. See docs/dashboard.md.
package web

import (
	"embed"
	"io"
	"io/fs"
	"net/http"
	"path"
	"strings"

	"github.com/coppice-solver/coppice/coordinator/api"
	"github.com/coppice-solver/coppice/shared/charts"
)

//go:embed static
var static embed.FS

// policy admits only the dashboard's own files. Requiring trusted types makes the browser refuse to parse any string
// as markup, and without a form action no field can end up in a URL.
const policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' blob:; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"

// types does not consult the system's table, which may lack JavaScript; a module of another type is not run.
var types = map[string]string{
	".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml", ".txt": "text/plain",
}

// Mount adds the dashboard of a cluster. Its files hold no data, so they need no token.
func Mount(server *api.Server) { mount(server, "cluster") }

// mount tells the page its mode, which is "cluster" or "local".
func mount(server *api.Server, mode string) {
	files := map[string]string{"uplot.js": charts.Script, "uplot.css": charts.Style, "uplot-licence.txt": charts.Licence}
	// Reading embedded files cannot fail.
	names, _ := fs.Glob(static, "static/*")
	for _, name := range names {
		content, _ := static.ReadFile(name)
		files[path.Base(name)] = string(content)
	}
	for name, content := range files {
		route := "GET /ui/" + name
		if name == "index.html" {
			route, content = "GET /{$}", strings.Replace(content, "{{mode}}", mode, 1)
		}
		server.Handle(route, api.Open, func(w http.ResponseWriter, _ *http.Request) error {
			w.Header().Set("Content-Type", types[path.Ext(name)]+"; charset=utf-8")
			w.Header().Set("Content-Security-Policy", policy)
			w.Header().Set("Referrer-Policy", "no-referrer")
			_, _ = io.WriteString(w, content) // A browser that has gone needs no answer.
			return nil
		})
	}
}
