# A variable-speed drive. Write 1 to COMMAND to run, 0 to stop, and 2 to reset a fault.
# It ramps to REFERENCE at 5 Hz a second, and coasts down after a fault.
version: 1
http: '127.0.0.1:8020'
devices:
  - unit: 1
    model: generic
    tag: VFD101
    zeros: true
    points:
      - {name: COMMAND, address: 40001, type: u16, access: rw}
      - {name: REFERENCE, address: 40002, type: u16, scale: 0.01, units: Hz, access: rw, limits: [0, 50], value: 30}
      # The status word, 40101, is made of these four bits.
      - {name: READY, address: 40101, bit: 0, input: {expr: '!FAULTED'}}
      - {name: RUNNING, address: 40101, bit: 1}
      - {name: AT_SPEED, address: 40101, bit: 2, input: {expr: 'RUNNING && abs(FREQUENCY - REFERENCE) < 0.1'}}
      - {name: FAULTED, address: 40101, bit: 3}
      - name: FREQUENCY
        address: 40102
        type: u16
        scale: 0.01
        units: Hz
        input: {expr: 'ramp(RUNNING * REFERENCE, if FAULTED { 2 } else { 5 })'}
      - {name: SPEED, address: 40103, type: u16, units: rpm, input: {expr: 'FREQUENCY * 29.2'}}
      - name: CURRENT
        address: 40104
        type: u16
        scale: 0.1
        units: A
        input: {expr: 'RUNNING * (4 + 18 * (FREQUENCY / 50) ** 2)'}
      # Force this input to 1, from the console or a scenario, to trip the drive.
      - {name: OVERHEATED, address: none, type: bool, input: {value: 0}}
    on_write: |
      if point == "COMMAND" {
          if value > 2 { refuse(3, "expected 0, 1 or 2"); }
          if value == 1 && FAULTED { refuse(4, "the drive has a fault"); }
          if value == 2 && !OVERHEATED { FAULTED = false; }
          RUNNING = value == 1;
      }
    on_scan: |
      if OVERHEATED {
          FAULTED = true;
          RUNNING = false;
      }
