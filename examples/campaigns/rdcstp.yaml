# coppice campaign run examples/campaigns/rdcstp.yaml --out results
# Refinement beside the full layered graph, and beside two-thread HiGHS on the exported model.
version: 1
name: rdcstp
instances:
  - {kind: rdcstp, family: te-10-10, seeds: 1}
  - {kind: rdcstp, family: te-1000-1000, seeds: 1}
  - {kind: rdcstp, family: te-1000-2000, seeds: 1}
time_limit: 15s
slots: 2
configs:
  - name: coppice
  - {name: full, set: {method: full}}
  - {name: highs, compact: true, set: {baseline: true, threads: 2}}
