// Package integration tests the built plcmon against servers that others wrote.
// Install them with scripts/install-test-tools, then run: go test -tags integration ./integration
package integration
