# A cascade across two stations: a reactor's temperature in one sets the steam flow in the other.
version: 1
http: '127.0.0.1:8020'
devices:
  - unit: 1
    model: moore-353
    tag: REACTOR
    loops:
      # The primary. Its output is the flow that it asks for, in percent.
      - tag: TC101
        fco: 102
        range: [0, 150]
        units: DEG C
        setpoint: 80
        valve: 45
        pid: {gain: 2, integral_min: 2}
        # The reactor answers the steam that really flows, as a percentage of 2,000 kg/h.
        process: {gain: 0.8, lag_s: 120, dead_time_s: 10, drive: {expr: 'FC102.PF / 20'}}
  - unit: 2
    model: moore-353
    tag: STEAM
    loops:
      # The secondary. In external, it takes its setpoint from the primary's output.
      - tag: FC102
        fco: 104
        range: [0, 2000]
        units: KG/H
        external: true
        setpoint: 900
        valve: 45
        pid: {gain: 0.6, integral_min: 0.05}
        external_setpoint: {expr: 'TC101.VF * 20'}
        process: {gain: 1, lag_s: 3, load: {signal: PRESSURE}}
  - unit: 3
    model: generic
    tag: HEADER
    points:
      # Force this input, from the console or a scenario, to upset the steam supply.
      - {name: PRESSURE, address: 30001, type: f32, units: '%', description: Change of the supply, input: {value: 0}}
