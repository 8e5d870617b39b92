version: "2"
run:
  build-tags: [integration]
  timeout: 10m
linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - durationcheck
    - errorlint
    - gocritic
    - gocyclo
    - intrange
    - makezero
    - nilerr
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usestdlibvars
    - usetesting
    - wastedassign
  settings:
    gocyclo:
      min-complexity: 30
    nolintlint:
      require-explanation: true
      require-specific: true
    # Imports run one way; see docs/architecture.md.
    depguard:
      rules:
        edtl:
          files: ["**/edtl/**", "!$test"]
          deny:
            - {pkg: github.com/plcmon/plcmon/traces, desc: requirements know nothing of traces}
            - {pkg: github.com/plcmon/plcmon/monitor, desc: requirements know nothing of engines}
        traces:
          files: ["**/traces/**", "!$test"]
          deny:
            - {pkg: github.com/plcmon/plcmon/edtl, desc: traces know nothing of requirements}
            - {pkg: github.com/plcmon/plcmon/monitor, desc: traces know nothing of engines}
            - {pkg: github.com/plcmon/plcmon/adapters, desc: traces know nothing of PLCs}
        engine:
          files: ["**/monitor/*.go", "!$test"]
          deny:
            - {pkg: os, desc: the engine does no I/O}
            - {pkg: net, desc: the engine does no I/O}
            - {pkg: sync, desc: the engine has no goroutines}
        adapters:
          files: ["**/adapters/**", "!$test"]
          deny:
            - {pkg: github.com/plcmon/plcmon/edtl, desc: adapters only make scans}
            - {pkg: github.com/plcmon/plcmon/monitor, desc: adapters only make scans}
            - {pkg: github.com/plcmon/plcmon/configs, desc: adapters only make scans}
  exclusions:
    presets: [std-error-handling]
formatters:
  enable: [gofmt, goimports]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
