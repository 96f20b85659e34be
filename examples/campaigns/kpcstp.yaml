# coppice campaign run examples/campaigns/kpcstp.yaml --out results
version: 1
name: kpcstp
instances:
  - {kind: kpcstp, family: dense-100, seeds: 1}
  - {kind: kpcstp, family: planar-300, seeds: 1}
  - {kind: kpcstp, family: random-300, seeds: 1}
time_limit: 10s
slots: 2
configs:
  - name: coppice
  - {name: highs, compact: true, set: {baseline: true, threads: 2}}
