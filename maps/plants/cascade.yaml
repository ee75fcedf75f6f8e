# A reactor's temperature sets the flow of steam to its jacket (FCO 121).
version: 1
http: '127.0.0.1:8020'
devices:
  - unit: 1
    model: moore-353
    tag: REACTOR
    loops:
      # The primary. Its process answers the secondary's, and its output has the secondary's range.
      - tag: TC101
        fco: 121
        range: [0, 150]
        units: DEG C
        setpoint: 80
        pid: {gain: 2, integral_min: 2}
        process: {gain: 0.8, lag_s: 120, dead_time_s: 10, noise: 0.02}
      # The secondary. It takes out the swings of the steam's pressure before the reactor feels them.
      - tag: FC102
        fco: 121
        range: [0, 2000]
        units: KG/H
        external: true
        setpoint: 900
        valve: 45
        pid: {gain: 0.6, integral_min: 0.05}
        process: {gain: 1, lag_s: 3, noise: 0.1, load: {wave: sine, min: -5, max: 5, period_s: 90}}
