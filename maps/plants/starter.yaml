# A loopgate plant: check it with `loopgate check FILE`, and run it with `loopgate serve FILE`.
# For completion in an editor, save `loopgate schema` as plant.schema.json and start this file with
#   # yaml-language-server: $schema=plant.schema.json
version: 1

listen:
  - {tcp: '127.0.0.1:5020'}               # 0.0.0.0 lets other machines in; see `allow` and `tls`
  # - {serial: /dev/ttyUSB0, baud: 19200}
http: '127.0.0.1:8020'                    # the console and the API
# state: plant.db                         # keeps what masters write across restarts

devices:
  - unit: 1
    model: moore-353
    tag: BOILER
    loops:
      - tag: TC101                        # process, setpoint and valve are 41951, 41953 and 41955
        fco: 102                          # a single loop with a fixed setpoint
        range: [0, 200]
        units: DEG C
        setpoint: 80
        valve: 40
        pid: {gain: 2, integral_min: 0.5}
        alarms: [{type: hi, limit: 150}]
        process: {gain: 1, lag_s: 30, dead_time_s: 2, noise: 0.1}

  # A device of your own. `loopgate import` makes its `map` from a register list.
  - unit: 2
    model: generic
    tag: METER
    points:
      - {name: TEMP, address: 30001, type: i16, scale: 0.1, signal: TC101.PF}
      - {name: FLOW, address: 30002, type: f32, input: {wave: sine, period_s: 60}}
      - {name: LIMIT, address: 40001, type: u16, access: rw, limits: [0, 500], value: 100}

  # A real device behind the gateway.
  # - {unit: 3, model: remote, tcp: '192.0.2.7:502', remote_unit: 1}

# faults:
#   - {unit: 1, kind: offline, at_s: 600, for_s: 30}
