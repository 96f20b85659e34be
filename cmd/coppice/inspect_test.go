package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/coppice-solver/coppice/internal/testkit/program"
)

func TestInspectNamesRiskyRows(t *testing.T) {
	const row = "link\u202e<b>%s"
	path := filepath.Join(t.TempDir(), "charge.mps")
	text := "ROWS\n N cost\n L " + row + "\nCOLUMNS\n flow cost -1 " + row + " 1\n open " + row + " -1e9\nBOUNDS\n BV b open\nENDATA\n"
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	plain := program.Run(t, "inspect", path).Expect(t, 0, "1 rows, 2 columns", "1 to 1e+09", `row "link\u202e<b>%s", column "open"`, "smallest M")
	if strings.Contains(plain.Stdout, "\u202e") {
		t.Errorf("a name reorders the output: %q", plain.Stdout)
	}
	var got inspection
	if err := json.Unmarshal([]byte(program.Run(t, "inspect", path, "--json").Expect(t, 0).Stdout), &got); err != nil {
		t.Fatal(err)
	}
	if got.Kind != "mip" || !got.Risky || got.Binaries != 1 || got.Risks[0].Hazard != "big_m" || got.Risks[0].Places[0].Row != row {
		t.Errorf("got %+v", got.Report)
	}
	program.Run(t, "inspect", path, "--top", "0").Expect(t, 2, "--top")
	program.Run(t, "inspect", path+".missing").Expect(t, 2)
}

func TestInspectGivesTheSizeOfANativeKind(t *testing.T) {
	result := program.Run(t, "inspect", program.Example("villages.stp"), "--json").Expect(t, 0, `"kind":"steiner"`, "edges")
	if strings.Contains(result.Stdout, "risky") {
		t.Errorf("got %s", result.Stdout)
	}
}
