# coppice campaign run examples/campaign.yaml --out results
version: 1
name: first campaign
instances:
  - depots.mps
  - "*.lp"
  - {kind: mip, family: tiny, seeds: 3}
time_limit: 30s
seeds: 2
configs:
  - name: plain HiGHS
    set: {baseline: true}
  - name: coppice
    grid:
      presolve: ["on", "off"]
