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
          files: ["${config-path}/client/*.go", "!$test"]
          deny:
            - {pkg: github.com/coppice-solver/coppice/, desc: the public client stands alone}
        shared:
          files: ["${config-path}/shared/**", "!$test"]
          deny:
            - {pkg: github.com/coppice-solver/coppice/jobs, desc: imports run from jobs to shared}
            - {pkg: github.com/coppice-solver/coppice/coordinator, desc: imports run from coordinator to shared}
            - {pkg: github.com/coppice-solver/coppice/worker, desc: imports run from worker to shared}
        jobs:
          files: ["${config-path}/jobs/**", "!$test"]
          deny:
            - {pkg: github.com/coppice-solver/coppice/coordinator, desc: a kind knows only the contract}
            - {pkg: github.com/coppice-solver/coppice/worker, desc: a kind knows only the contract}
        kinds:
          files: ["${config-path}/jobs/kinds/*/**", "${config-path}/jobs/method/**", "!$test"]
          list-mode: lax
          allow:
            - github.com/coppice-solver/coppice/jobs/kinds/native
          deny:
            - {pkg: github.com/coppice-solver/coppice/jobs/kinds, desc: what kinds share belongs in jobs/method or jobs/kinds/native}
            - {pkg: github.com/coppice-solver/coppice/jobs/mip, desc: what kinds share belongs in jobs/method or jobs/kinds/native}
        mip:
          files: ["${config-path}/jobs/mip/**", "!$test"]
          deny:
            - {pkg: github.com/coppice-solver/coppice/jobs/kinds, desc: what kinds share belongs in jobs/method}
        mip-methods:
          files: ["${config-path}/jobs/mip/*/**", "!$test"]
          deny:
            - {pkg: github.com/coppice-solver/coppice/jobs$, desc: a method knows nothing of tasks}
            - {pkg: github.com/coppice-solver/coppice/jobs/mip$, desc: imports run from the kind to its methods}
            - {pkg: github.com/coppice-solver/coppice/jobs/mip/lns, desc: only the kind imports lns}
        mip-wire:
          files: ["${config-path}/jobs/mip/*/**", "!${config-path}/jobs/mip/form/**", "!${config-path}/jobs/mip/*/encoding.go", "!$test"]
          deny:
            - {pkg: github.com/coppice-solver/coppice/shared/wire, desc: a method knows nothing of tasks}
        mip-engines:
          files: ["${config-path}/jobs/mip/*/**", "!${config-path}/jobs/mip/lns/**", "!$test"]
          deny:
            - {pkg: github.com/coppice-solver/coppice/jobs/mip/blackbox, desc: only lns and the kind import blackbox}
        mip-form:
          files: ["${config-path}/jobs/mip/form/**", "!$test"]
          # Scaling is a part of the standard form, and no method.
          list-mode: lax
          allow: [github.com/coppice-solver/coppice/jobs/mip/scale]
          deny:
            - {pkg: github.com/coppice-solver/coppice/jobs/mip/, desc: form is below every method}
            - {pkg: github.com/coppice-solver/coppice/shared/highs, desc: form needs no HiGHS}
        checkers:
          files: ["${config-path}/jobs/**/check.go", "${config-path}/jobs/kinds/native/rules/**"]
          deny:
            - {pkg: github.com/coppice-solver/coppice/jobs/method, desc: a checker shares no code with a solver}
            - {pkg: github.com/coppice-solver/coppice/jobs/mip/, desc: a checker shares no code with a solver}
            - {pkg: github.com/coppice-solver/coppice/shared/graph, desc: a checker shares no code with a solver}
            - {pkg: github.com/coppice-solver/coppice/shared/highs, desc: a checker needs no HiGHS}
        solvers:
          files: ["${config-path}/jobs/**", "!**/check.go", "!$test"]
          deny:
            - {pkg: github.com/coppice-solver/coppice/jobs/kinds/native/rules, desc: a checker shares no code with a solver}
        coordinator:
          files: ["${config-path}/coordinator/**", "${config-path}/internal/campaign/**", "!$test"]
          deny:
            - {pkg: github.com/coppice-solver/coppice/worker, desc: coordinator and worker meet only in messages}
            - {pkg: github.com/coppice-solver/coppice/shared/highs, desc: the coordinator needs no HiGHS}
        worker:
          files: ["${config-path}/worker/**", "!$test"]
          deny:
            - {pkg: github.com/coppice-solver/coppice/coordinator, desc: coordinator and worker meet only in messages}
  exclusions:
    presets: [std-error-handling]
formatters:
  enable: [gofmt]
