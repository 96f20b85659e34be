# coppice campaign run examples/campaigns/dndpr-large.yaml --out results
# A sample of the large grids, and of the largest random networks.
version: 1
name: dndpr-large
instances:
  - {kind: dndpr, family: grid-50x5-15, seeds: 1}
  - {kind: dndpr, family: grid-20x10-10, seeds: 1}
  - {kind: dndpr, family: grid-30x10-15, seeds: 1}
  - {kind: dndpr, family: grid-50x15-5, seeds: 1}
  - {kind: dndpr, family: grid-30x15-15, seeds: 1}
  - {kind: dndpr, family: grid-50x15-15, seeds: 1}
  - {kind: dndpr, family: konak1-160, seeds: 1}
  - {kind: dndpr, family: konak2-160, seeds: 1}
time_limit: 20s
slots: 1
configs:
  - name: coppice
