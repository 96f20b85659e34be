# coppice campaign run examples/campaigns/tsptw.yaml --out results
version: 1
name: tsptw
instances:
  - {kind: tsptw, family: narrow, seeds: 1}
  - {kind: tsptw, family: wide, seeds: 2}
  - {kind: tsptw, family: crane, seeds: 2}
time_limit: 10s
gap: 0
slots: 2
configs:
  - name: coppice
  - {name: highs, compact: true, set: {baseline: true, threads: 2}}
