# A batch as a phase: fill, heat, soak and drain. Coil 09104 starts it, 09106 holds it, 09105 restarts
# it and 09103 resets it. Register 40201 is the step, and 40206 the phase's state.
version: 1
http: '127.0.0.1:8020'
devices:
  - unit: 1
    model: moore-353
    tag: KETTLE
    loops:
      # Outputs 00 and 01 open the feed and the drain. Inputs 00 and 01 are full and empty; nothing
      # is wired to input 02, so a step that waits for it ends only by its time.
      - tag: BATCH
        display: sequencer
        program:
          - {until: [0x0001], outputs: [0x0001], end_point: 20}
          - {until: [0x0004], time_min: 5, end_point: 80}
          - {until: [0x0004], time_min: 3, end_point: 80}
          - {until: [0x0002], outputs: [0x0002], end_point: 20}
        blocks:
          PCOM: {esn: 1, input_dn: PRSEQ.SC}
          NOT01: {esn: 2, input_a: PCOM.ST}
          PRSEQ: {esn: 3, input_h: NOT01.O1, input_r: PCOM.RS, input_00: LI302.ODA.A1, input_01: LI302.ODA.B1}
          AND01: {esn: 4, input_a: PRSEQ.00, input_b: PCOM.ST}
          AND02: {esn: 5, input_a: PRSEQ.01, input_b: PCOM.ST}
          ODS:
            pmsg_01: FILL
            pm01_ss: 1
            pmsg_02: HEAT
            pm02_ss: 2
            pmsg_03: SOAK
            pm03_ss: 3
            pmsg_04: DRAIN
            pm04_ss: 4
      - tag: TC301
        fco: 104
        units: DEG C
        external: true
        setpoint: 20
        valve: 0
        pid: {gain: 4, integral_min: 0.7}
        process: {gain: 0.8, lag_s: 40, dead_time_s: 2}
        trends: [P, S]
        blocks:
          AIN2: none
          E/I: {input_e: BATCH.PRSEQ.AO}
          ODC: {input_x: none, x_rg_ptr: none}
      - tag: LI302
        display: analog
        alarms: [{limit: 80, priority: 5}, {limit: 1, priority: 5}]
        inputs:
          - integrator_s: 120
            initial: 0
            drive: {signal: BATCH.AND01.O1, scale: 100}
            load: {signal: BATCH.AND02.O1, scale: -150}
