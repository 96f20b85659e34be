# coppice campaign run examples/campaigns/steiner.yaml --out results
version: 1
name: steiner
instances:
  - {kind: steiner, family: sparse, seeds: 1}
  - {kind: steiner, family: prizes, seeds: 1}
  - {kind: steiner, family: hypercube, seeds: 1}
time_limit: 10s
slots: 2
configs:
  - name: coppice
  - {name: highs, compact: true, set: {baseline: true, threads: 2}}
