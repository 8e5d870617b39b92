package sqlitefile

import "golang.org/x/sys/windows"

// FreeSpace returns how many bytes this user may still write in a folder, if the system says so.
func FreeSpace(folder string) (bytes int64, isKnown bool) {
	var free uint64
	name, err := windows.UTF16PtrFromString(folder)
	if err == nil {
		err = windows.GetDiskFreeSpaceEx(name, &free, nil, nil)
	}
	return int64(free), err == nil
}
