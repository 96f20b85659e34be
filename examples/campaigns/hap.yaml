# coppice campaign run examples/campaigns/hap.yaml --out results
version: 1
name: hap
instances:
  - {kind: hap, family: b-25, seeds: 2}
  - {kind: hap, family: b-50, seeds: 1}
time_limit: 15s
slots: 2
configs:
  - name: coppice
  - {name: highs, compact: true, set: {baseline: true, threads: 2}}
