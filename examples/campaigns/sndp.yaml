# coppice campaign run examples/campaigns/sndp.yaml --out results
version: 1
name: sndp
instances:
  - {kind: sndp, family: se-i2, seeds: 2}
  - {kind: sndp, family: n1b-i1, seeds: 2}
time_limit: 15s
slots: 2
configs:
  - name: coppice
  - {name: highs, compact: true, set: {baseline: true, threads: 2}}
