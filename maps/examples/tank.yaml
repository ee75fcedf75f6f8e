# A tank of 2,000 gallons. LC101 holds its level by the inlet valve, against a demand downstream.
# The level is the sum of what has flowed in and out, so the flows balance only when it stands still.
version: 1
http: '127.0.0.1:8020'
devices:
  - unit: 1
    model: moore-353
    tag: TANK
    loops:
      - tag: LC101
        fco: 102
        setpoint: 50
        # The valve passes 200 GPM when it is open, so 40% meets the demand at time zero.
        valve: 40
        pid: {gain: 3, integral_min: 4}
        alarms:
          - {type: hi, limit: 80}
          - {type: lo, limit: 20}
        # Flows are in gallons a minute, and 20 gallons are one percent of level.
        process: {expr: 'integrate((INFLOW - OUTFLOW) / 60 / 20, 50, 0, 100)'}
  - unit: 2
    model: generic
    tag: FLOWS
    points:
      # Force this input, from the console or a scenario, to upset the tank.
      - {name: DEMAND, address: none, type: f32, units: GPM, input: {value: 80}}
      - name: INFLOW
        address: 30001
        type: f32
        units: GPM
        input: {expr: 'lag(clamp(LC101.VF, 0, 100) * 2, 3)'}
      - name: OUTFLOW
        address: 30003
        type: f32
        units: GPM
        input: {expr: 'if LC101.PF > 0 { DEMAND } else { min(DEMAND, INFLOW) }'}
