# coppice campaign run examples/campaigns/darp.yaml --out results
version: 1
name: darp
instances:
  - {kind: darp, family: 30n-4k, seeds: 2}
  - {kind: darp, family: 44n-4k, seeds: 2}
  - {kind: darp, family: 60n-4k, seeds: 2}
time_limit: 10s
slots: 2
configs:
  - name: coppice
  - {name: highs, compact: true, set: {baseline: true, threads: 2}}
