# Run it with `loopgate test`.
plant: drive.yaml
steps:
  - set: {REFERENCE: 40, COMMAND: 1}
  - {expect: 'RUNNING && !AT_SPEED', for_s: 7}
  - {expect: 'AT_SPEED && abs(SPEED - 1168) < 5', within_s: 2}
  - force: {OVERHEATED: 1}
  - {expect: 'FAULTED && !READY && CURRENT == 0', within_s: 1}
  - {name: it coasts, expect: 'FREQUENCY > 0', for_s: 15}
  - set: {COMMAND: 2}
  - {name: a reset does nothing while the cause lasts, expect: FAULTED, for_s: 1}
  - force: {OVERHEATED: null}
  - wait_s: 1
  - set: {COMMAND: 2}
  - {expect: 'READY && !RUNNING', within_s: 1}
