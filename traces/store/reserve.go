package store

import (
	"crypto/rand"
	"os"
	"path/filepath"
)

// The reserve is a file that is given up when the disk is full, to make room for noting the loss.
const (
	reserveName = "reserve"
	reserveSize = 256 << 10
)

func makeReserve(folder string) error {
	path := filepath.Join(folder, reserveName)
	if info, err := os.Stat(path); err == nil && info.Size() == reserveSize {
		return nil
	}
	filling := make([]byte, reserveSize)
	rand.Read(filling) // A file system may compress zeros away.
	return os.WriteFile(path, filling, 0o600)
}

func freeReserve(folder string) { _ = os.Remove(filepath.Join(folder, reserveName)) }
