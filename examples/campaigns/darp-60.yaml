# coppice campaign run examples/campaigns/darp-60.yaml --out results
version: 1
name: darp-60
instances:
  - {kind: darp, family: 60n-4k, seeds: 5}
  - {kind: darp, family: 60n-5k, seeds: 5}
time_limit: 20s
slots: 2
