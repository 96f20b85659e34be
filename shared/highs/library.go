// Package highs is a thin binding to the C interface of HiGHS, loaded at run time so that building needs no C compiler.
// It is our own because a tree search needs callbacks, warm starts and bound changes, which other Go bindings lack.
//
// HiGHS keeps a scheduler per OS thread, and destroying an instance resets it. So use all Solvers of a process from one
// goroutine that is locked to its thread, and close none inside a callback.
package highs

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"sync"

	"github.com/ebitengine/purego"

	"github.com/coppice-solver/coppice/shared/highs/install"
)

// oldest is the first version whose callback structures have the layout in callback.go and whose behaviour we tested.
var oldest = []int32{1, 15, 1}

const remedy = "run `coppice setup`, or set COPPICE_HIGHS to the path of a HiGHS library"

// handle is a C pointer to a Highs object.
type handle = uintptr

// c holds the library's functions. HighsInt is int32, which open verifies.
var c struct {
	create               func() handle
	destroy              func(handle)
	resetGlobalScheduler func(blocking int32)

	readModel func(handle, string) int32
	passMip   func(h handle, cols, rows, entries, format, sense int32, offset float64,
		cost, lower, upper, rowLower, rowUpper []float64, start, index []int32, value []float64, integrality []int32) int32
	getLp, getPresolvedLp                                     getModel
	getNumCol, getNumRow, getNumNz                            func(handle) int32
	getPresolvedNumCol, getPresolvedNumRow, getPresolvedNumNz func(handle) int32
	getColName, getRowName                                    func(handle, int32, []byte) int32

	setStringOptionValue func(handle, string, string) int32
	setDoubleOptionValue func(handle, string, float64) int32
	getDoubleOptionValue func(handle, string, *float64) int32
	resetOptions         func(handle) int32

	run, presolve, zeroAllClocks, getModelStatus func(handle) int32
	postsolve                                    func(h handle, x, colDual, rowDual []float64) int32
	getObjectiveValue                            func(handle) float64
	getIntInfoValue                              func(handle, string, *int32) int32
	getInt64InfoValue                            func(handle, string, *int64) int32
	getDoubleInfoValue                           func(handle, string, *float64) int32
	getSolution, setSolution                     func(h handle, a, b, c, d []float64) int32
	getDualRay                                   func(h handle, found *int32, ray []float64) int32
	getBasis, setBasis                           func(h handle, cols, rows []BasisStatus) int32

	changeColBounds         func(h handle, col int32, lower, upper float64) int32
	changeColsBoundsByRange func(h handle, from, to int32, lower, upper []float64) int32
	changeColCost           func(h handle, col int32, cost float64) int32
	changeRowBounds         func(h handle, row int32, lower, upper float64) int32
	changeColsBoundsBySet   func(h handle, count int32, cols []int32, lower, upper []float64) int32
	deleteRows, deleteCols  func(h handle, count int32, set []int32) int32
	addRows                 func(h handle, count int32, lower, upper []float64, entries int32, start, index []int32, value []float64) int32
	addCols                 func(h handle, count int32, cost, lower, upper []float64, entries int32, start, index []int32, value []float64) int32

	setCallback                 func(h handle, callback, data uintptr) int32
	startCallback, stopCallback func(handle, int32) int32
}

type getModel = func(h handle, format int32, cols, rows, entries, sense *int32, offset *float64,
	cost, lower, upper, rowLower, rowUpper []float64, start, index []int32, value []float64, integrality []int32) int32

func symbols() map[string]any {
	return map[string]any{
		"create": &c.create, "destroy": &c.destroy, "readModel": &c.readModel, "passMip": &c.passMip,
		"getLp": &c.getLp, "getPresolvedLp": &c.getPresolvedLp,
		"getNumCol": &c.getNumCol, "getNumRow": &c.getNumRow, "getNumNz": &c.getNumNz,
		"getPresolvedNumCol": &c.getPresolvedNumCol, "getPresolvedNumRow": &c.getPresolvedNumRow,
		"getPresolvedNumNz": &c.getPresolvedNumNz, "getColName": &c.getColName, "getRowName": &c.getRowName,
		"setStringOptionValue": &c.setStringOptionValue, "setDoubleOptionValue": &c.setDoubleOptionValue, "resetOptions": &c.resetOptions,
		"run": &c.run, "presolve": &c.presolve, "postsolve": &c.postsolve, "zeroAllClocks": &c.zeroAllClocks,
		"getModelStatus": &c.getModelStatus, "getObjectiveValue": &c.getObjectiveValue,
		"getIntInfoValue": &c.getIntInfoValue, "getInt64InfoValue": &c.getInt64InfoValue,
		"getDoubleInfoValue": &c.getDoubleInfoValue, "getSolution": &c.getSolution, "setSolution": &c.setSolution,
		"getDualRay": &c.getDualRay, "getBasis": &c.getBasis, "setBasis": &c.setBasis,
		"changeColBounds": &c.changeColBounds, "changeColsBoundsByRange": &c.changeColsBoundsByRange,
		"changeColCost": &c.changeColCost, "changeRowBounds": &c.changeRowBounds, "changeColsBoundsBySet": &c.changeColsBoundsBySet,
		"addRows": &c.addRows, "addCols": &c.addCols, "deleteRowsBySet": &c.deleteRows, "deleteColsBySet": &c.deleteCols,
		"resetGlobalScheduler": &c.resetGlobalScheduler, "getDoubleOptionValue": &c.getDoubleOptionValue,
		"setCallback": &c.setCallback, "startCallback": &c.startCallback, "stopCallback": &c.stopCallback,
	}
}

var loaded struct {
	once    sync.Once
	version string
	// number is the version's three parts.
	number []int32
	err    error
}

// Load finds and loads the library, once. Its error tells the user what to do.
func Load() error {
	loaded.once.Do(func() { loaded.version, loaded.err = loadFirst(install.Candidates()) })
	return loaded.err
}

// Version returns the version of the loaded library, or "" if there is none.
func Version() string {
	if Load() != nil {
		return ""
	}
	return loaded.version
}

// before116 reports whether the loaded library is older than 1.16.
func before116() bool { return slices.Compare(loaded.number, []int32{1, 16}) < 0 }

func loadFirst(candidates []string) (version string, err error) {
	var refusals []string
	for _, path := range candidates {
		library, err := purego.Dlopen(path, purego.RTLD_LAZY|purego.RTLD_LOCAL)
		if err != nil {
			// Most candidates do not exist, which is only worth a word if the user named this one.
			if _, absent := os.Stat(path); absent == nil || len(candidates) == 1 {
				refusals = append(refusals, fmt.Sprintf("%s does not load (%v)", path, err))
			}
			continue
		}
		if version, err = bind(library); err == nil {
			return version, nil
		}
		refusals = append(refusals, fmt.Sprintf("%s %v", path, err))
		_ = purego.Dlclose(library) // A refused library that stays mapped does no harm.
	}
	if len(refusals) == 0 {
		return "", errors.New("HiGHS is not installed: " + remedy)
	}
	return "", fmt.Errorf("no usable HiGHS: %s; %s", strings.Join(refusals, "; "), remedy)
}

// bind checks that the library is one we can use, and only then fills in c.
func bind(library uintptr) (version string, err error) {
	var facts []int32
	for _, name := range []string{"versionMajor", "versionMinor", "versionPatch", "getSizeofHighsInt"} {
		address, err := purego.Dlsym(library, "Highs_"+name)
		if err != nil {
			return "", errors.New("is not HiGHS, or is far too old")
		}
		value, _, _ := purego.SyscallN(address, 0)
		facts = append(facts, int32(value))
	}
	if version, err = admit(facts[:3], facts[3]); err != nil {
		return "", err
	}
	for name, function := range symbols() {
		address, err := purego.Dlsym(library, "Highs_"+name)
		if err != nil {
			return "", fmt.Errorf("is HiGHS %s, which lacks Highs_%s", version, name)
		}
		purego.RegisterFunc(function, address)
	}
	loaded.number = facts[:3]
	return version, nil
}

func admit(number []int32, indexBytes int32) (version string, err error) {
	dotted := func(n []int32) string { return fmt.Sprintf("%d.%d.%d", n[0], n[1], n[2]) }
	version = dotted(number)
	if slices.Compare(number, oldest) < 0 {
		return "", fmt.Errorf("is HiGHS %s, and Coppice needs %s or newer", version, dotted(oldest))
	}
	if indexBytes != 4 {
		return "", errors.New("has 64-bit indices, and Coppice needs a build with HIGHSINT64=OFF")
	}
	return version, nil
}
