# Run it with `loopgate test`.
plant: meter.yaml
steps:
  # 3 phases of 229 V and 100 A, at a power factor of 0.9, are 61.83 kW.
  - force: {LOAD: 100}
  - {expect: 'abs(POWER - 61.83) < 0.5', within_s: 1}
  - set: {CLEAR: 1}
  - expect: 'ENERGY == 0'
  - wait_s: 1800
  - expect: 'abs(ENERGY - 61.83 / 2) < 0.05'
  - force: {LOAD: 10}
  - wait_s: 900
  - expect: 'DEMAND < 10 && PEAK_DEMAND > 61'
