package highs

import (
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"unsafe"

	"github.com/coppice-solver/coppice/shared/highs/install"
)

// expectedVersion is set for a process that repeats the tests on another library.
const expectedVersion = "EXPECTED_HIGHS"

func eachVersion(t *testing.T, test func(t *testing.T, version, library string)) {
	for _, version := range install.Versions {
		t.Run(version, func(t *testing.T) {
			library, installed := install.Library(version)
			if !installed {
				t.Skip("this version is not installed; scripts/test installs both")
			}
			test(t, version, library)
		})
	}
}

// A process can load only one library, so the other versions get a process each.
func TestAllTestsPassOnEveryPinnedVersion(t *testing.T) {
	if want := os.Getenv(expectedVersion); want != "" {
		if Version() != want {
			t.Fatalf("the library is %q, want %s", Version(), want)
		}
		return
	}
	eachVersion(t, func(t *testing.T, version, library string) {
		if version == Version() {
			return
		}
		tests := exec.CommandContext(t.Context(), os.Args[0])
		tests.Env = append(os.Environ(), install.Variable+"="+library, expectedVersion+"="+version)
		if output, err := tests.CombinedOutput(); err != nil {
			t.Errorf("%v\n%s", err, output)
		}
	})
}

// cNames gives the name in C of each field that we use.
var cNames = map[reflect.Type]struct {
	structure string
	fields    map[string]string
}{
	reflect.TypeFor[dataOut](): {"HighsCallbackDataOut", map[string]string{
		"logType": "log_type", "objective": "objective_function_value", "nodes": "mip_node_count",
		"primalBound": "mip_primal_bound", "dualBound": "mip_dual_bound", "solution": "mip_solution", "solutionSize": "mip_solution_size",
		"cuts": "cutpool_num_cut", "cutEntries": "cutpool_num_nz", "cutStart": "cutpool_start", "cutIndex": "cutpool_index",
		"cutValue": "cutpool_value", "cutLower": "cutpool_lower", "cutUpper": "cutpool_upper",
	}},
	reflect.TypeFor[dataIn](): {"HighsCallbackDataIn", map[string]string{
		"interrupt": "user_interrupt", "solution": "user_solution", "hasSolution": "user_has_solution", "solutionSize": "user_solution_size",
	}},
}

func TestTheCallbackStructuresMatchTheHeaders(t *testing.T) {
	eachVersion(t, func(t *testing.T, version, _ string) {
		header := readHeader(t, version, install.CallbackHeader)
		for ours, names := range cNames {
			theirs := layOut(t, header, names.structure)
			for field := range ours.Fields() {
				got, want := member{field.Offset, field.Type}, theirs[names.fields[field.Name]]
				if field.Name != "_" && got != want {
					t.Errorf("%s.%s is %v at %d, and in C %v at %d", ours.Name(), field.Name, got.typ, got.offset, want.typ, want.offset)
				}
			}
		}
	})
}

func TestTheCallbackEventsMatchTheHeaders(t *testing.T) {
	events := map[string]int{
		"Logging": onLog, "SimplexInterrupt": onSimplex, "IpmInterrupt": onIPM, "MipImprovingSolution": onImproved,
		"MipInterrupt": onPoll, "MipGetCutPool": onCuts, "CallbackMipUserSolution": onSupply,
	}
	eachVersion(t, func(t *testing.T, version, _ string) {
		header := readHeader(t, version, install.APIHeader)
		for name, value := range events {
			if definition := "kHighsCallback" + name + " = " + strconv.Itoa(value) + ";"; !strings.Contains(header, definition) {
				t.Errorf("the header lacks %s", definition)
			}
		}
	})
}

var lineComment = regexp.MustCompile(`//.*`)

func readHeader(t *testing.T, version, name string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(install.Dir(version), "include", name))
	if os.IsNotExist(err) && version == install.PrebuiltVersion {
		t.Skip("an earlier release installed this copy; `coppice setup --prebuilt` adds its headers")
	}
	if err != nil {
		t.Fatal(err)
	}
	return lineComment.ReplaceAllString(string(text), "")
}

// member is a field of a structure.
type member struct {
	offset uintptr
	typ    reflect.Type
}

var goTypes = map[string]reflect.Type{
	"int": reflect.TypeFor[int32](), "HighsInt": reflect.TypeFor[int32](), "int64_t": reflect.TypeFor[int64](),
	"double": reflect.TypeFor[float64](), "double*": reflect.TypeFor[*float64](), "HighsInt*": reflect.TypeFor[*int32](),
	"void*": reflect.TypeFor[unsafe.Pointer](),
}

// layOut places the members of a C structure as a compiler for 64 bits does: each at the next multiple of its size.
func layOut(t *testing.T, header, structure string) map[string]member {
	t.Helper()
	body := regexp.MustCompile(`struct ` + structure + ` \{([^}]*);\s*\}`).FindStringSubmatch(header)
	if body == nil {
		t.Fatalf("the header lacks %s", structure)
	}
	members, offset := map[string]member{}, uintptr(0)
	for declaration := range strings.SplitSeq(body[1], ";") {
		cType, name, _ := strings.Cut(strings.TrimSpace(declaration), " ")
		typ, known := goTypes[cType]
		if !known || strings.ContainsAny(name, " *[,") {
			t.Fatalf("this test cannot read %q", declaration)
		}
		offset = (offset + typ.Size() - 1) / typ.Size() * typ.Size()
		members[name] = member{offset, typ}
		offset += typ.Size()
	}
	return members
}
