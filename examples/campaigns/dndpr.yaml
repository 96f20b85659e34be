# coppice campaign run examples/campaigns/dndpr.yaml --out results
# Beside two-thread HiGHS on the exported model.
version: 1
name: dndpr
instances:
  - {kind: dndpr, family: grid-12x5-10, seeds: 2}
  - {kind: dndpr, family: grid-20x10-5, seeds: 1}
  - {kind: dndpr, family: konak1-40, seeds: 1}
time_limit: 15s
slots: 2
configs:
  - name: coppice
  - {name: highs, compact: true, set: {baseline: true, threads: 2}}
