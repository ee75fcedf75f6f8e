# Run it with `loopgate test`.
plant: valve.yaml
steps:
  - expect: 'ZSC && !ZSO'
  - set: {OPEN: true}
  - wait_s: 1
  - {name: neither switch is made while it travels, expect: '!ZSC && !ZSO', for_s: 6}
  - {expect: ZSO, within_s: 2}
  - {expect: '!FAULT', for_s: 30}
  - force: {JAMMED: 1}
  - wait_s: 1
  - set: {OPEN: false}
  - {expect: '!FAULT', for_s: 11}
  - {expect: 'FAULT && ZSO', within_s: 2}
  - force: {JAMMED: null}
  - {expect: 'ZSC && !FAULT', within_s: 10}
