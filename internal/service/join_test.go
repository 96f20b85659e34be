package service

import (
	"regexp"
	"strings"
	"testing"

	"github.com/coppice-solver/coppice/internal/testkit/saved"
)

var joined = Links{NATS: "nats://hush@solver:4222", Redis: "redis://:hush@solver:6379"}

func TestAJoinFileAsPeopleSaveIt(t *testing.T) {
	folder, forShell := t.TempDir(), "export COPPICE_NATS='"+joined.NATS+"'\nexport COPPICE_REDIS=\""+joined.Redis+"\"\n"
	for _, text := range []string{string(joinText(joined)), forShell} {
		for _, way := range saved.Ways(regexp.MustCompile(`COPPICE_\w+`)) {
			t.Run(way.Name, func(t *testing.T) {
				if got, err := ReadJoin(way.Write(t, folder, "join.env", text)); err != nil || got != joined {
					t.Errorf("got %+v and %v", got, err)
				}
			})
		}
	}
}

func FuzzReadJoin(f *testing.F) {
	f.Add(string(joinText(joined)))
	f.Add("COPPICE_NATS=" + joined.NATS)
	folder := f.TempDir()
	f.Fuzz(func(t *testing.T, text string) {
		if _, err := ReadJoin(saved.Way{}.Write(t, folder, "join.env", text)); err != nil && strings.Contains(err.Error(), "hush") {
			t.Errorf("the error shows a secret: %v", err)
		}
	})
}
