# An additive's flow is kept at 0.8 of a flow that wanders (FCO 105). The ratio is register 41961.
version: 1
http: '127.0.0.1:8020'
devices:
  - unit: 1
    model: moore-353
    tag: BLENDER
    loops:
      - tag: FFC201
        fco: 105
        range: [0, 200]
        units: GPM
        external: true
        ratio: 0.8
        setpoint: 80
        valve: 40
        pid: {gain: 0.8, integral_min: 0.05}
        external_setpoint: {wave: sine, min: 80, max: 120, period_s: 600}
        process: {gain: 1, lag_s: 3, noise: 0.1}
