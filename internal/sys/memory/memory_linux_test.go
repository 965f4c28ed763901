package memory

import (
	"slices"
	"strings"
	"testing"
)

func TestOnlyWhatCannotFitIsRefused(t *testing.T) {
	if err := Check(2 * small); err != nil {
		t.Error(err)
	}
	if err := Check(1 << 50); err == nil || !strings.Contains(err.Error(), "1073741824 MB") {
		t.Errorf("a petabyte gave %v", err)
	}
}

func TestAGroupIsLimitedByThoseAboveIt(t *testing.T) {
	want := []string{"/sys/fs/cgroup/memory/memory.limit_in_bytes", "/sys/fs/cgroup/job/memory.max", "/sys/fs/cgroup/memory.max"}
	if got := groupLimits("3:cpu:/a\n2:memory:/\n0::/job\n"); !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}
