# coppice campaign run examples/campaigns/netdesign.yaml --out results
version: 1
name: netdesign
instances:
  - {kind: netdesign, family: fixed-20x40, seeds: 1}
  - {kind: netdesign, family: fixed-20x200, seeds: 1}
  - {kind: netdesign, family: modular-25, seeds: 1}
time_limit: 15s
slots: 2
configs:
  - name: coppice
  - {name: highs, compact: true, set: {baseline: true, threads: 2}}
