//go:build !linux && !darwin && !freebsd && !windows

package sqlitefile

// FreeSpace returns how many bytes this user may still write in a folder, if the system says so.
func FreeSpace(string) (bytes int64, isKnown bool) { return 0, false }
