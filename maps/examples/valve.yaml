# An on-off valve that takes eight seconds to travel, with a limit switch at each end.
# If it is not at the commanded end after twelve seconds, it reports a fault.
version: 1
http: '127.0.0.1:8020'
devices:
  - unit: 1
    model: generic
    tag: XV101
    zeros: true
    points:
      - {name: OPEN, address: 00001, access: rw, description: Command to open}
      # Force this input to 1, from the console or a scenario, and the valve stays where it is.
      - {name: JAMMED, address: none, type: bool, input: {value: 0}}
      - name: POSITION
        address: 30001
        type: u16
        scale: 0.1
        units: '%'
        input: {expr: 'ramp(OPEN * 100, if JAMMED { 0 } else { 100 / 8 })'}
      - {name: ZSO, address: 10001, description: Open, input: {expr: 'POSITION > 99'}}
      - {name: ZSC, address: 10002, description: Closed, input: {expr: 'POSITION < 1'}}
      - name: FAULT
        address: 10003
        description: It has not reached its end in time
        input: {expr: 'on_delay(OPEN && !ZSO, 12) || on_delay(!OPEN && !ZSC, 12)'}
