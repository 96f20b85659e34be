# coppice campaign run examples/campaigns/ptpsp-buckets.yaml --out results
version: 1
name: ptpsp-buckets
instances:
  - {kind: ptpsp, family: easy-20, seeds: 3}
  - {kind: ptpsp, family: easy-30, seeds: 3}
  - {kind: ptpsp, family: easy-40, seeds: 3}
  - {kind: ptpsp, family: easy-50, seeds: 3}
time_limit: 20s
gap: 0
slots: 1
set: {method: buckets}
