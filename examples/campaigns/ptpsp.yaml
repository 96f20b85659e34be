# coppice campaign run examples/campaigns/ptpsp.yaml --out results
version: 1
name: ptpsp
instances:
  - {kind: ptpsp, family: hard-50, seeds: 2}
  - {kind: ptpsp, family: hard-70, seeds: 2}
  - {kind: ptpsp, family: hard-100, seeds: 2}
time_limit: 10s
slots: 2
configs:
  - name: coppice
  - {name: highs, compact: true, set: {baseline: true, threads: 2}}
