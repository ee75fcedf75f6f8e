# Run it with `loopgate test`.
plant: motor.yaml
steps:
  - set: {START: true}
  - {expect: '!RUNNING', for_s: 1.5}
  - {expect: 'RUNNING && CURRENT > 9', within_s: 5}
  - force: {LOAD: 150}
  - {expect: 'TRIPPED && !RUNNING', within_s: 10}
  - force: {LOAD: null}
  - {name: the trip holds, expect: TRIPPED, for_s: 60}
  - set: {RESET: true}
  - {expect: '!TRIPPED && !RESET', within_s: 1}
  - {name: it does not start by itself, expect: '!RUNNING', for_s: 10}
  - set: {START: true}
  - {expect: 'STARTS == 2', within_s: 3}
