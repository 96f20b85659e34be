# coppice campaign run examples/campaigns/ndpr.yaml --out results
version: 1
name: ndpr
instances:
  - {kind: ndpr, family: cabral-12-10, seeds: 1}
  - {kind: ndpr, family: konak1-40-10-35, seeds: 1}
  - {kind: ndpr, family: arlp-50-20, seeds: 1}
time_limit: 15s
slots: 2
configs:
  - name: coppice
  - {name: highs, compact: true, set: {baseline: true, threads: 2}}
