# coppice campaign run examples/campaigns/dndpr-small.yaml --out results
# All small grids.
version: 1
name: dndpr-small
instances:
  - {kind: dndpr, family: grid-4x5-5, seeds: 10}
  - {kind: dndpr, family: grid-4x5-10, seeds: 10}
  - {kind: dndpr, family: grid-5x5-5, seeds: 10}
  - {kind: dndpr, family: grid-5x5-10, seeds: 10}
  - {kind: dndpr, family: grid-6x5-5, seeds: 10}
  - {kind: dndpr, family: grid-6x5-10, seeds: 10}
  - {kind: dndpr, family: grid-7x5-5, seeds: 10}
  - {kind: dndpr, family: grid-7x5-10, seeds: 10}
  - {kind: dndpr, family: grid-8x5-5, seeds: 10}
  - {kind: dndpr, family: grid-8x5-10, seeds: 10}
  - {kind: dndpr, family: grid-9x5-5, seeds: 10}
  - {kind: dndpr, family: grid-9x5-10, seeds: 10}
  - {kind: dndpr, family: grid-10x5-5, seeds: 10}
  - {kind: dndpr, family: grid-10x5-10, seeds: 10}
  - {kind: dndpr, family: grid-11x5-5, seeds: 10}
  - {kind: dndpr, family: grid-11x5-10, seeds: 10}
  - {kind: dndpr, family: grid-12x5-5, seeds: 10}
  - {kind: dndpr, family: grid-12x5-10, seeds: 10}
time_limit: 30s
slots: 1
configs:
  - name: coppice
