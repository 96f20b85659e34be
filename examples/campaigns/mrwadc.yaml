# coppice campaign run examples/campaigns/mrwadc.yaml --out results
version: 1
name: mrwadc
instances:
  - {kind: mrwadc, family: n60-q5-x2, seeds: 2}
  - {kind: mrwadc, family: n100-q5-x2, seeds: 2}
time_limit: 15s
slots: 2
configs:
  - name: coppice
  - {name: highs, compact: true, set: {baseline: true, threads: 2}}
