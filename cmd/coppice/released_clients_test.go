package main

import (
	"errors"
	"go/ast"
	"go/parser"
	gotoken "go/token"
	"go/types"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/coppice-solver/coppice/internal/testkit"
	"github.com/coppice-solver/coppice/internal/testkit/program"
)

// clientFolders returns today's folder of the clients, and that of each archive in testdata/clients.
func clientFolders(t *testing.T) (today string, released map[string]string) {
	t.Helper()
	released = map[string]string{}
	for _, archive := range records(t, "clients/*.tar.gz") {
		top := t.TempDir()
		tar(t, "-xzf", archive, "-C", top)
		released[filepath.Base(archive)] = filepath.Join(top, "client")
	}
	return filepath.Join(testkit.Root(), "client"), released
}

// Users have programs with a released client in them, and sources that they will build with today's.
func TestReleasedClientsDriveTodaysServer(t *testing.T) {
	t.Parallel()
	server := program.Serve(t, t.TempDir(), "--slots", "2", "--token", token)
	args := []string{server.URL, token, workshop, program.Endless(t), program.Example("villages.stp")}
	today, folders := clientFolders(t)
	folders["today"] = today
	for name, folder := range folders {
		t.Run(name+"/go", func(t *testing.T) {
			program.Command{Program: buildDriver(t, folder)}.Run(t, args...).Expect(t, 0, "all calls work")
		})
		t.Run(name+"/python", func(t *testing.T) {
			python := program.Command{Program: "python3", Env: []string{"PYTHONPATH=" + filepath.Join(folder, "python", "src")}}
			// -S hides any installed copy of the package, and -B leaves no files behind.
			python.Run(t, append([]string{"-S", "-B", "testdata/clients/drive.py"}, args...)...).Expect(t, 0, "all calls work")
		})
	}
}

// buildDriver builds testdata/clients/drive in a module that holds nothing else but the given client.
func buildDriver(t *testing.T, clientFolder string) string {
	t.Helper()
	top := filepath.Dir(program.WriteFile(t, "go.mod", "module github.com/coppice-solver/coppice\n\ngo 1.26\n"))
	if err := errors.Join(os.Symlink(clientFolder, filepath.Join(top, "client")), os.CopyFS(top, os.DirFS("testdata/clients/drive"))); err != nil {
		t.Fatal(err)
	}
	build := exec.Command("go", "build", "-buildvcs=false", "-o", "drive", ".")
	build.Dir, build.Env = top, append(os.Environ(), "CGO_ENABLED=0", "GOWORK=off")
	if output, err := build.CombinedOutput(); err != nil {
		t.Fatalf("go build: %v\n%s", err, output)
	}
	return filepath.Join(top, "drive")
}

func TestReleasedNamesOfTheGoClientRemain(t *testing.T) {
	folder, released := clientFolders(t)
	today := exported(t, folder)
	for archive, folder := range released {
		for declaration := range exported(t, folder) {
			if !today[declaration] {
				t.Errorf("%s has %s", archive, declaration)
			}
		}
	}
}

// exported describes each exported function, method, type, field and constant of a package.
func exported(t *testing.T, folder string) surface {
	t.Helper()
	found := surface{}
	files, _ := filepath.Glob(filepath.Join(folder, "*.go"))
	for _, path := range files {
		if strings.HasSuffix(path, "_test.go") {
			continue
		}
		file, err := parser.ParseFile(gotoken.NewFileSet(), path, nil, parser.SkipObjectResolution)
		if err != nil {
			t.Fatal(err)
		}
		ast.FileExports(file)
		ast.Inspect(file, found.addDeclaration)
	}
	if !found["func () New(string, ...Option) (*Client, error)"] {
		t.Fatalf("%s lacks the client: %v", folder, found)
	}
	return found
}

func (s surface) addDeclaration(node ast.Node) (descend bool) {
	switch node := node.(type) {
	case *ast.FuncDecl:
		if receiver := fieldTypes(node.Recv); receiver == "" || ast.IsExported(strings.TrimPrefix(receiver, "*")) {
			s.add("func (%s) %s(%s) (%s)", receiver, node.Name, fieldTypes(node.Type.Params), fieldTypes(node.Type.Results))
		}
		return false
	case *ast.ValueSpec:
		for _, name := range node.Names {
			s.add("value %s", name)
		}
	case *ast.TypeSpec:
		s.add("type %s", node.Name)
		if structure, is := node.Type.(*ast.StructType); is {
			for _, field := range structure.Fields.List {
				for _, name := range field.Names {
					s.add("field %s.%s %s", node.Name, name, types.ExprString(field.Type))
				}
			}
		}
	}
	return true
}

// fieldTypes lists the types of parameters without their names, which may change.
func fieldTypes(list *ast.FieldList) string {
	if list == nil {
		return ""
	}
	var all []string
	for _, field := range list.List {
		for range max(len(field.Names), 1) {
			all = append(all, types.ExprString(field.Type))
		}
	}
	return strings.Join(all, ", ")
}
