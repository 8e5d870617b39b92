.PHONY: build cross test

# A static binary for this computer.
build:
	CGO_ENABLED=0 go build -trimpath -o plcmon ./cmd/plcmon

# Binaries for Windows and for 64-bit ARM Linux, in dist/.
cross:
	CGO_ENABLED=0 GOOS=windows GOARCH=amd64 go build -trimpath -o dist/windows-amd64/ ./cmd/plcmon
	CGO_ENABLED=0 GOOS=linux GOARCH=arm64 go build -trimpath -o dist/linux-arm64/ ./cmd/plcmon

test:
	go test ./...
