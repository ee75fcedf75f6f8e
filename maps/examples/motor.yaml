# A direct-on-line motor starter. The HMI sets START, and the motor runs two seconds later.
# Too much current for five seconds trips the overload, which holds until RESET is set.
version: 1
http: '127.0.0.1:8020'
devices:
  - unit: 1
    model: generic
    tag: M101
    zeros: true
    points:
      - {name: START, address: 00001, access: rw, description: Run command}
      - {name: RESET, address: 00002, access: rw, description: Resets the trip and clears itself}
      - name: RUNNING
        address: 10001
        input: {expr: 'on_delay(START && !TRIPPED, 2)'}
      - name: TRIPPED
        address: 10002
        input: {expr: 'latch(on_delay(CURRENT > 15, 5), RESET)'}
      # Force this input, from the console or a scenario, to overload the motor.
      - {name: LOAD, address: none, type: f32, units: '%', input: {value: 80}}
      - name: CURRENT
        address: 30001
        type: u16
        scale: 0.1
        units: A
        input: {expr: 'lag(RUNNING * 12 * LOAD / 100, 0.5)'}
      - {name: STARTS, address: 30002, type: u16, description: How often it has started}
    on_scan: |
      if rise(RUNNING) { STARTS += 1; }
      // A trip drops the command, so that the motor does not start by itself after a reset.
      if TRIPPED { START = false; }
      RESET = false;
