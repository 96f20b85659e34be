# coppice campaign run examples/campaigns/ptpsp-families.yaml --out results
version: 1
name: ptpsp-families
instances:
  - {kind: ptpsp, family: easy-20, seeds: 15}
  - {kind: ptpsp, family: easy-30, seeds: 15}
  - {kind: ptpsp, family: easy-40, seeds: 15}
  - {kind: ptpsp, family: easy-50, seeds: 15}
  - {kind: ptpsp, family: easy-60, seeds: 15}
  - {kind: ptpsp, family: easy-70, seeds: 15}
  - {kind: ptpsp, family: easy-80, seeds: 15}
  - {kind: ptpsp, family: easy-90, seeds: 15}
  - {kind: ptpsp, family: easy-100, seeds: 15}
  - {kind: ptpsp, family: hard-20, seeds: 15}
  - {kind: ptpsp, family: hard-30, seeds: 15}
  - {kind: ptpsp, family: hard-40, seeds: 15}
  - {kind: ptpsp, family: hard-50, seeds: 15}
  - {kind: ptpsp, family: hard-60, seeds: 15}
  - {kind: ptpsp, family: hard-70, seeds: 15}
  - {kind: ptpsp, family: hard-80, seeds: 15}
  - {kind: ptpsp, family: hard-90, seeds: 15}
  - {kind: ptpsp, family: hard-100, seeds: 15}
time_limit: 10s
gap: 0
slots: 2
