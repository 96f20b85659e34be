version: "2"
linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - errorlint
    - gocritic
    - intrange
    - misspell
    - nilerr
    - revive
    - unconvert
    - unparam
    - usestdlibvars
  settings:
    depguard:
      rules:
        client:
          files: ["**/client/*.go", "!$test"]
          deny:
            - pkg: github.com/coppice-solver/coppice/internal
              desc: the public client stands alone
        shared:
          files: ["**/internal/shared/**", "!$test"]
          deny:
            - {pkg: github.com/coppice-solver/coppice/internal/jobs, desc: imports run from jobs to shared}
            - {pkg: github.com/coppice-solver/coppice/internal/coordinator, desc: imports run from coordinator to shared}
            - {pkg: github.com/coppice-solver/coppice/internal/worker, desc: imports run from worker to shared}
        jobs:
          files: ["**/internal/jobs/**", "!$test"]
          deny:
            - {pkg: github.com/coppice-solver/coppice/internal/coordinator, desc: a kind knows only the contract}
            - {pkg: github.com/coppice-solver/coppice/internal/worker, desc: a kind knows only the contract}
        kinds:
          files: ["**/internal/jobs/**", "!**/internal/jobs/kinds/**", "!$test"]
          list-mode: lax
          allow:
            - github.com/coppice-solver/coppice/internal/jobs/method
            - github.com/coppice-solver/coppice/internal/jobs/native
            - github.com/coppice-solver/coppice/internal/jobs/mip/tableau
          deny:
            - {pkg: github.com/coppice-solver/coppice/internal/jobs/, desc: what kinds share belongs in jobs/method or jobs/native}
        checkers:
          files: ["**/internal/jobs/*/check.go", "**/internal/jobs/native/rules/**"]
          deny:
            - {pkg: github.com/coppice-solver/coppice/internal/jobs/method, desc: a checker shares no code with a solver}
            - {pkg: github.com/coppice-solver/coppice/internal/shared/graph, desc: a checker shares no code with a solver}
            - {pkg: github.com/coppice-solver/coppice/internal/shared/highs, desc: a checker needs no HiGHS}
        solvers:
          files: ["**/internal/jobs/**", "!**/check.go", "!$test"]
          deny:
            - {pkg: github.com/coppice-solver/coppice/internal/jobs/native/rules, desc: a checker shares no code with a solver}
        coordinator:
          files: ["**/internal/coordinator/**", "!$test"]
          deny:
            - {pkg: github.com/coppice-solver/coppice/internal/worker, desc: coordinator and worker meet only in messages}
            - {pkg: github.com/coppice-solver/coppice/internal/shared/highs, desc: the coordinator needs no HiGHS}
        worker:
          files: ["**/internal/worker/**", "!$test"]
          deny:
            - {pkg: github.com/coppice-solver/coppice/internal/coordinator, desc: coordinator and worker meet only in messages}
  exclusions:
    presets: [std-error-handling]
formatters:
  enable: [gofmt]
