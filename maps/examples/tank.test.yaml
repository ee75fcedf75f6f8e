# Run it with `loopgate test`.
plant: tank.yaml
steps:
  - {name: it starts in balance, expect: 'abs(LC101.PF - 50) < 0.01', for_s: 60}
  - force: {DEMAND: 140}
  - {expect: 'LC101.PF < 47', within_s: 180}
  - wait_s: 3600
  - expect: 'abs(LC101.PF - 50) < 0.5 && abs(INFLOW - 140) < 1'
  # With the inlet shut, 140 GPM take 600 gallons out in a little over four minutes.
  - set: {LC101.A: false, LC101.VF: 0}
  - {expect: '!LC101.A2', for_s: 240}
  - {expect: LC101.A2, within_s: 40}
  - {expect: 'LC101.PF == 0 && OUTFLOW < 0.1', within_s: 240}
