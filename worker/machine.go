package worker

import (
	"bufio"
	"cmp"
	"fmt"
	"io/fs"
	"math"
	"os"
	"os/exec"
	"path"
	"runtime"
	"slices"
	"strings"
)

// DefaultSlots is the number of cores that this process may use, by its CPU affinity and its cgroup's quota.
func DefaultSlots() int { return slotsWithin(os.DirFS("/"), runtime.NumCPU()) }

// slotsWithin rounds a quota down, because a slot too many would get all of them throttled.
func slotsWithin(root fs.FS, cores int) int {
	limit := float64(cores)
	for _, folder := range cgroupFolders(root) {
		limit = min(limit, quota(root, folder))
	}
	return max(1, int(limit))
}

// cgroupFolders lists this process's CPU cgroup and its visible ancestors, any of which may set a quota.
func cgroupFolders(root fs.FS) []string {
	hasCPU := func(list string) bool { return slices.Contains(strings.Split(list, ","), "cpu") }
	// A line is ID:CONTROLLERS:PATH, and version 2 names no controllers.
	groups := map[string]string{}
	for line := range strings.Lines(read(root, "proc/self/cgroup")) {
		switch fields := strings.SplitN(strings.TrimSpace(line), ":", 3); {
		case len(fields) < 3:
		case fields[1] == "":
			groups["cgroup2"] = fields[2]
		case hasCPU(fields[1]):
			groups["cgroup"] = fields[2]
		}
	}
	var folders []string
	// A line is ID PARENT DEVICE ROOT MOUNTPOINT ... - TYPE SOURCE OPTIONS.
	for line := range strings.Lines(read(root, "proc/self/mountinfo")) {
		before, after, _ := strings.Cut(line, " - ")
		mount, system := strings.Fields(before), strings.Fields(after)
		if len(mount) < 5 || len(system) < 3 || groups[system[0]] == "" || system[0] == "cgroup" && !hasCPU(system[2]) {
			continue
		}
		// In a container the mount's root is often the process's own group. Backslashes, as in systemd's names, are escaped.
		mountRoot := strings.ReplaceAll(strings.TrimSuffix(mount[3], "/"), `\134`, `\`)
		below, inside := strings.CutPrefix(groups[system[0]]+"/", mountRoot+"/")
		if !inside {
			below = ""
		}
		for below = path.Clean("/" + below); below != "/"; below = path.Dir(below) {
			folders = append(folders, path.Join(mount[4], below))
		}
		folders = append(folders, mount[4])
	}
	return folders
}

// quota is the cores that one cgroup allows. For no limit, version 2 writes "max" and version 1 writes -1.
func quota(root fs.FS, folder string) float64 {
	text := cmp.Or(read(root, folder+"/cpu.max"), read(root, folder+"/cpu.cfs_quota_us")+" "+read(root, folder+"/cpu.cfs_period_us"))
	var allowed, period float64
	if _, err := fmt.Sscan(text, &allowed, &period); err != nil || allowed <= 0 || period <= 0 {
		return math.Inf(1)
	}
	return allowed / period
}

func read(root fs.FS, name string) string {
	text, _ := fs.ReadFile(root, strings.TrimPrefix(name, "/"))
	return string(text)
}

// Hardware names the processor's model, or the system and architecture where that is not to be had.
func Hardware() string {
	model := processorModel(os.DirFS("/"))
	if runtime.GOOS == "darwin" {
		text, _ := exec.Command("/usr/sbin/sysctl", "-n", "machdep.cpu.brand_string").Output()
		model = string(text)
	}
	return cmp.Or(strings.Join(strings.Fields(model), " "), runtime.GOOS+"/"+runtime.GOARCH)
}

// processorModel stops at the first core, as the kernel is slow to describe hundreds.
func processorModel(root fs.FS) string {
	file, err := root.Open("proc/cpuinfo")
	if err != nil {
		return ""
	}
	defer file.Close()
	for lines := bufio.NewScanner(file); lines.Scan(); {
		if name, value, _ := strings.Cut(lines.Text(), ":"); strings.TrimSpace(name) == "model name" {
			return strings.TrimSpace(value)
		}
	}
	return ""
}
