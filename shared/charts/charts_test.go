package charts

import (
	"strings"
	"testing"
)

func TestScriptIsOfTheStatedVersion(t *testing.T) {
	if banner, _, _ := strings.Cut(Script, "\n"); !strings.Contains(banner, "(v"+Version+")") {
		t.Errorf("the script begins %.80q, want version %s", banner, Version)
	}
}

func TestFilesCanBeInlinedAndLoadNothing(t *testing.T) {
	for _, unsafe := range []string{"</script", "</style", "<!--", "@import", "url(", "sourcemappingurl"} {
		if strings.Contains(strings.ToLower(Script+Style+Licence), unsafe) {
			t.Errorf("the files hold %q", unsafe)
		}
	}
}
