# The plant that `loopgate serve` runs when it is given no file.
version: 1
listen:
  - {tcp: '127.0.0.1:5020'}
http: '127.0.0.1:8020'
devices:
  - unit: 1
    model: moore-353
    tag: BOILER
    loops:
      # Steam temperature. It drifts with a slow load, and the controller brings it back.
      - tag: TC2053
        fco: 101
        range: [100, 500]
        units: DEG F
        setpoint: 300
        valve: 50
        pid: {gain: 2, integral_min: 0.5}
        alarms:
          - {type: hi, limit: 400}
          - {type: lo, limit: 200}
          - {type: dev, limit: 40, delay_in_s: 15, priority: 4}
        process:
          gain: 1
          lag_s: 30
          dead_time_s: 2
          noise: 0.02
          load: {wave: sine, min: -3, max: 3, period_s: 300}
      # Drum level: a vessel that fills for as long as the valve is past its balance.
      - tag: LC2054
        fco: 106
        units: INCH
        range: [-20, 20]
        setpoint: 0
        valve: 45
        pid: {gain: 3, integral_min: 3}
        setpoint_limits: {low: -10, high: 10, priority: 4}
        alarms:
          - {type: hi, limit: 15, priority: 1}
          - {type: lo, limit: -15, priority: 1}
        process: {gain: 1, integrator_s: 120, lag_s: 4, noise: 0.05}
      # Fuel flow. In external, its setpoint comes from global channel 7: register 49307 of unit 100.
      - tag: FC2055
        fco: 104
        range: [0, 250]
        units: GPM
        setpoint: 100
        valve: 40
        pid: {gain: 0.5, integral_min: 0.05}
        external_setpoint: {signal: global.7}
        process: {gain: 1, lag_s: 3, noise: 0.2}
  # A 352 on the same link. It tells the PLC on channel 8 when its loop leaves or enters auto.
  - unit: 2
    model: moore-352
    tag: FEEDWATER
    sends:
      - {signal: PC101.A, channel: 8, control: true}
    loops:
      - tag: PC101
        fco: 102
        range: [0, 300]
        units: PSIG
        setpoint: 120
        valve: 35
        pid: {gain: 1, integral_min: 0.2}
        process: {gain: 1.2, lag_s: 10, noise: 0.05}
  # A press whose crank turns at the speed of global channel 9: 0800H in 49309 of unit 100 is 30 RPM.
  - unit: 3
    model: amci-1741
    tag: PRESS
    channels:
      - {tag: CRANK, max_rpm: 60, drive: {signal: global.9}}
  # A batch vessel. Setpoint output 1 feeds it up to 800 kg, and global channel 10 drains it.
  - unit: 4
    model: blh-lcp-200
    tag: BATCH
    capacity: 1000
    decimal_point: 1
    units: kg
    setpoints:
      - {tag: FEED, value: 800, in_flight: 10, deadband: 700}
    load:
      integrator_s: 100
      dead_time_s: 1
      initial: 0
      balance: 0
      drive: {signal: OUTPUTS.D0O, scale: 100}
      load: {signal: global.10, scale: -2}
  # A feed pump. Set START, and it runs two seconds later; force JAMMED, and it trips until RESET.
  - unit: 5
    model: generic
    tag: PUMP
    zeros: true
    points:
      - {name: START, address: 00001, access: rw, description: Run command}
      - {name: RESET, address: 00002, access: rw, description: Resets the trip and clears itself}
      - {name: RUNNING, address: 10001, input: {expr: 'on_delay(START && !TRIPPED, 2)'}}
      - {name: TRIPPED, address: 10002, input: {expr: 'latch(on_delay(CURRENT > 30, 3), RESET)'}}
      - {name: FLOW, address: 30001, type: f32, units: GPM, input: {expr: 'lag((RUNNING && !JAMMED) * 120, 3)'}}
      - {name: CURRENT, address: 30003, type: u16, scale: 0.1, units: A, input: {expr: 'RUNNING * (18 + 40 * JAMMED)'}}
      - {name: STARTS, address: 30004, type: u16, description: How often it has started}
      - {name: JAMMED, address: none, type: bool, input: {value: 0}}
    on_scan: |
      if rise(RUNNING) { STARTS += 1; }
      if TRIPPED { START = false; }
      RESET = false;
  - {unit: 100, model: 1771-lia2}
