package main

import (
	"crypto/tls"
	"crypto/x509"
	"os"
	"strings"

	"github.com/spf13/pflag"

	"github.com/coppice-solver/coppice/shared/input"
)

type tokenFlags struct{ token, file string }

func (f *tokenFlags) add(flags *pflag.FlagSet) {
	stringFromEnvironment(flags, &f.token, "token", "COPPICE_TOKEN", "", "the `token` of the HTTP API")
	flags.StringVar(&f.file, "token-file", "", "read the token from this `file`, which keeps it out of the process list")
}

func (f *tokenFlags) read() (string, error) {
	token := f.token
	if f.file != "" {
		content, err := input.ReadFile(f.file, 64<<10)
		if err != nil {
			return "", usagef("--token-file: %w", err)
		}
		token = string(content)
	}
	given := f.file != "" || token != ""
	token = strings.TrimSpace(token)
	if given && (token == "" || strings.ContainsFunc(token, func(r rune) bool { return r < ' ' || r > '~' })) {
		return "", usagef("the token must be one line of printable ASCII, and not blank")
	}
	return token, nil
}

// dialFlags secure the connections that a command makes.
type dialFlags struct{ authority, cert, key string }

func (f *dialFlags) add(flags *pflag.FlagSet) {
	stringFromEnvironment(flags, &f.authority, "tls-ca", "COPPICE_TLS_CA", "",
		"trust the authorities in this PEM `file`, in place of the system's")
	flags.StringVar(&f.cert, "tls-client-cert", "", "show the certificate in this PEM `file` to servers that ask for one")
	flags.StringVar(&f.key, "tls-client-key", "", "the PEM `file` with that certificate's key")
}

// config is nil if no flag is set.
func (f *dialFlags) config() (*tls.Config, error) {
	if *f == (dialFlags{}) {
		return nil, nil
	}
	certificates, err := keyPair("--tls-client-cert", f.cert, "--tls-client-key", f.key)
	if err != nil {
		return nil, err
	}
	config := &tls.Config{Certificates: certificates, MinVersion: tls.VersionTLS12}
	if f.authority != "" {
		content, err := os.ReadFile(f.authority)
		if err != nil {
			return nil, usagef("--tls-ca: %w", err)
		}
		if config.RootCAs = x509.NewCertPool(); !config.RootCAs.AppendCertsFromPEM(content) {
			return nil, usagef("--tls-ca: %s holds no PEM certificate", f.authority)
		}
	}
	return config, nil
}

func keyPair(certFlag, cert, keyFlag, key string) ([]tls.Certificate, error) {
	if cert == "" && key == "" {
		return nil, nil
	}
	if cert == "" || key == "" {
		return nil, usagef("%s and %s go together", certFlag, keyFlag)
	}
	pair, err := tls.LoadX509KeyPair(cert, key)
	if err != nil {
		return nil, usagef("%s and %s: %w", certFlag, keyFlag, err)
	}
	return []tls.Certificate{pair}, nil
}
