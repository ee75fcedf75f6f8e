# FCO 105 (UM353-1, 4.5): ratio control. AIN1 is the wild flow, and AIN2 the captive one.
blocks:
  AIN1: {from: external_setpoint}
  AIN2: {from: process}
  SETPT: {esn: 5, rg_ptr: AIN2.OR, input_tv: AIN2.O1, input_tc: OR02.O1, input_lu: SPLIM.HS, input_ld: SPLIM.LS}
  PB2SW: {esn: 10, input_md: E/I.SE}
  ALARM: {esn: 15, rg_ptr: AIN2.OR, input_p: AIN2.O1, input_d: SPLIM.O1}
  RATIO: {esn: 20, hi_limit: 1.5, lo_limit: 0.5, input_a: AIN1.O1, input_tc: OR01.O1, input_tv: SPLIM.O1}
  E/I: {esn: 25, input_st: PB2SW.PS, input_e: RATIO.O1, input_i: SETPT.O1}
  SPLIM: {esn: 30, rg_ptr: AIN2.OR, input_a: E/I.O1}
  PID: {esn: 35, rg_ptr: AIN2.OR, input_p: AIN2.O1, input_s: SPLIM.O1, input_f: A/M.O1, input_a: A/M.AS, input_i: E/I.ES}
  A/M: {esn: 40, rg_ptr: PID.OR, input_a: PID.O1}
  DIV01: {esn: 45, input_n: AIN2.O1, input_d: AIN1.O1}
  SCL01: {esn: 50, minscale: 0.5, maxscale: 1.5, engunits: CF/WF}
  OR01: {esn: 55, input_a: A/M.NA, input_b: E/I.IS}
  OR02: {esn: 60, input_a: A/M.NA, input_b: E/I.ES}
  AOUT1: {rg_ptr: PID.OR, input_s: A/M.O1}
  ODC:
    p_rg_ptr: AIN2.OR
    v_rg_ptr: PID.OR
    x_rg_ptr: AIN1.OR
    y_rg_ptr: SCL01.OR
    input_p: AIN2.O1
    input_s: SPLIM.O1
    input_v: A/M.O1
    input_x: AIN1.O1
    input_y: DIV01.O1
