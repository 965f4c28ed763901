package memory

import (
	"math"
	"os"
	"path"
	"runtime"
	"strconv"
	"strings"
	"syscall"
)

// Room returns the most bytes that the heap can have, and names what limits it.
// What other programs use is not taken off, since they may give it up.
func Room() (bytes int64, limit string) {
	bytes = math.MaxInt64
	lower := func(to int64, name string) {
		if to < bytes {
			bytes, limit = to, name
		}
	}
	machine := read("/proc/meminfo")
	swap := kilobytes(machine, "SwapTotal")
	if total := kilobytes(machine, "MemTotal"); total > 0 {
		lower(total+swap, "this machine")
	}
	for _, file := range groupLimits(read("/proc/self/cgroup")) {
		if n, err := strconv.ParseInt(strings.TrimSpace(read(file)), 10, 62); err == nil { // "max" and huge numbers mean none
			lower(n+swap, "the limit of its container or job")
		}
	}
	for _, l := range []struct {
		resource   int
		used, name string
	}{{syscall.RLIMIT_AS, "VmSize", "ulimit -v"}, {syscall.RLIMIT_DATA, "VmData", "ulimit -d"}} {
		var r syscall.Rlimit
		if syscall.Getrlimit(l.resource, &r) == nil && r.Cur < math.MaxInt64 {
			var own runtime.MemStats
			runtime.ReadMemStats(&own)
			lower(int64(r.Cur)-kilobytes(read("/proc/self/status"), l.used)+int64(own.HeapSys), l.name)
		}
	}
	return bytes, limit
}

// read returns "" for a file that the system does not have.
func read(file string) string {
	data, _ := os.ReadFile(file)
	return string(data)
}

// kilobytes returns the bytes in a line such as "MemTotal: 8 kB", or 0.
func kilobytes(text, key string) int64 {
	_, rest, _ := strings.Cut(text, key+":")
	number, _, _ := strings.Cut(rest, "kB")
	n, _ := strconv.ParseInt(strings.TrimSpace(number), 10, 64)
	return n << 10
}

// groupLimits lists the files that may limit the control groups in a list, and those above them.
func groupLimits(list string) (files []string) {
	for line := range strings.Lines(list) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		if len(fields) < 3 || fields[1] != "" && fields[1] != "memory" {
			continue
		}
		name := map[string]string{"": "memory.max", "memory": "memory.limit_in_bytes"}[fields[1]] // versions 2 and 1
		for group := path.Join("/", fields[2]); ; group = path.Dir(group) {
			if files = append(files, path.Join("/sys/fs/cgroup", fields[1], group, name)); group == "/" {
				break
			}
		}
	}
	return files
}
