# coppice campaign run examples/campaigns/rdcstp-all.yaml --out results
# All twelve classes with the root on the border.
version: 1
name: rdcstp-all
instances:
  - {kind: rdcstp, family: te-10-10, seeds: 5}
  - {kind: rdcstp, family: te-10-15, seeds: 5}
  - {kind: rdcstp, family: te-10-20, seeds: 5}
  - {kind: rdcstp, family: te-10-25, seeds: 5}
  - {kind: rdcstp, family: te-100-100, seeds: 5}
  - {kind: rdcstp, family: te-100-150, seeds: 5}
  - {kind: rdcstp, family: te-100-200, seeds: 5}
  - {kind: rdcstp, family: te-100-250, seeds: 5}
  - {kind: rdcstp, family: te-1000-1000, seeds: 5}
  - {kind: rdcstp, family: te-1000-1500, seeds: 5}
  - {kind: rdcstp, family: te-1000-2000, seeds: 5}
  - {kind: rdcstp, family: te-1000-2500, seeds: 5}
time_limit: 120s
slots: 1
configs:
  - name: coppice
