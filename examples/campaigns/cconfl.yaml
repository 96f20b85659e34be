# coppice campaign run examples/campaigns/cconfl.yaml --out results
version: 1
name: cconfl
instances:
  - {kind: cconfl, family: mo-75x75, seeds: 1}
  - {kind: cconfl, family: ms-75x75, seeds: 1}
  - {kind: cconfl, family: mq-100x100, seeds: 1}
time_limit: 10s
slots: 2
configs:
  - name: coppice
  - {name: highs, compact: true, set: {baseline: true, threads: 2}}
