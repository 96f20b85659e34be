package api

import (
	"crypto/sha256"
	"crypto/subtle"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"

	"github.com/coppice-solver/coppice/client"
)

var errUnauthorized = errorf(client.CodeUnauthorized,
	"the token is missing or wrong; give it with --token, --token-file or COPPICE_TOKEN, or as the header Authorization: Bearer TOKEN")

func (s *Server) authorized(r *http.Request) bool {
	if s.config.Token == "" {
		return true
	}
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	// Comparing digests hides the token's length too.
	got, want := sha256.Sum256([]byte(strings.TrimSpace(token))), sha256.Sum256([]byte(s.config.Token))
	return strings.EqualFold(scheme, "Bearer") && subtle.ConstantTimeCompare(got[:], want[:]) == 1
}

// checkOrigin keeps web pages of other origins out. They cannot read replies either, as no CORS header is ever sent.
func (s *Server) checkOrigin(r *http.Request) error {
	if s.origins.Check(r) != nil {
		return errorf(client.CodeForbidden, "a web page of another origin cannot use this API")
	}
	// A page whose own name has been pointed at this machine counts as the same origin. Only its Host gives it away.
	if s.config.Token == "" && !s.goesBy((&url.URL{Host: r.Host}).Hostname()) {
		return errorf(client.CodeForbidden, "without a token this server answers only to localhost and to IP addresses")
	}
	return nil
}

func (s *Server) goesBy(host string) bool {
	_, err := netip.ParseAddr(host)
	same := func(name string) bool { return strings.EqualFold(name, strings.TrimSuffix(host, ".")) }
	return err == nil || same("localhost") || slices.ContainsFunc(s.config.Hosts, same)
}
