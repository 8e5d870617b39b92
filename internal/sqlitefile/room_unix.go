//go:build linux || darwin || freebsd

package sqlitefile

import "syscall"

// FreeSpace returns how many bytes this user may still write in a folder, if the system says so.
func FreeSpace(folder string) (bytes int64, isKnown bool) {
	var s syscall.Statfs_t
	err := syscall.Statfs(folder, &s)
	return int64(s.Bavail) * int64(s.Bsize), err == nil && s.Blocks > 0 //nolint:unconvert // The types differ between systems.
}
