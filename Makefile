.PHONY: build cross test bench

# A static binary for this computer.
build:
	CGO_ENABLED=0 go build -trimpath -o plcmon ./cmd/plcmon

# Binaries for Windows and for 64-bit ARM Linux, in dist/.
cross:
	CGO_ENABLED=0 GOOS=windows GOARCH=amd64 go build -trimpath -o dist/windows-amd64/ ./cmd/plcmon
	CGO_ENABLED=0 GOOS=linux GOARCH=arm64 go build -trimpath -o dist/linux-arm64/ ./cmd/plcmon

test:
	go test ./...

# The figures of docs/performance.md. It takes about seven minutes, and wants a quiet computer.
# PLCMON_RELEASE names a plcmon of the last release, for the rows that compare with it.
bench:
	go test ./benchmarks -run '^$$' -bench 'Engine|Check|Compile|StepTimes|Analogue|LargeModel' -benchtime 7x -cpu 1
	go test ./benchmarks -run '^$$' -bench 'Live|Capture|UnevenPolls|Flood|Large(Report|List|Refusal)' -benchtime 1x
	go test ./monitor -run '^$$' -bench LevelTrigger -cpu 1
	go test ./traces/store -run '^$$' -bench Record -benchtime 60000x
