# coppice campaign run examples/campaigns/tdo.yaml --out results
# This kind has no compact model to give to HiGHS, so the campaign compares its own methods.
version: 1
name: tdo
instances:
  - {kind: tdo, family: ras1, seeds: 1}
  - {kind: tdo, family: ras2, seeds: 1}
time_limit: 12s
slots: 2
configs:
  - name: coppice
  - {name: columns, set: {method: columns}}
  - {name: trains, set: {method: trains}}
  - {name: blocks, set: {method: blocks}}
  - {name: anneal, set: {method: anneal}}
