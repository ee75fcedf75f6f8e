# Run it with `loopgate test`.
plant: cascade.yaml
steps:
  - {name: it starts at rest, expect: 'abs(TC101.PF - 80) < 0.01', for_s: 60}
  - save: at-rest
  - force: {PRESSURE: -20}
  - {name: the secondary takes out the upset, expect: 'abs(TC101.PF - 80) < 1.5', for_s: 600}
  - restore: at-rest
  # Without the secondary, the same upset reaches the reactor.
  - set: {FC102.A: false}
  - force: {PRESSURE: -20}
  - {expect: 'TC101.PF < 70', within_s: 600}
  - restore: at-rest
  - set: {TC101.SF: 90}
  - wait_s: 1200
  - expect: 'abs(TC101.PF - 90) < 0.2 && FC102.SF > 1000'
