# FCO 104 (UM353-1, 4.4): an external setpoint, and an internal one that stays where it was put.
blocks:
  AIN1: {from: process}
  AIN2: {from: external_setpoint}
  PB2SW: {esn: 5, input_md: E/I.SE}
  SETPT: {esn: 10, rg_ptr: AIN1.OR}
  E/I: {esn: 15, input_st: PB2SW.PS, input_e: AIN2.O1, input_i: SETPT.O1}
  ALARM: {esn: 20, rg_ptr: AIN1.OR, input_p: AIN1.O1, input_d: E/I.O1}
  PID: {esn: 25, rg_ptr: AIN1.OR, input_p: AIN1.O1, input_s: E/I.O1, input_f: A/M.O1, input_a: A/M.AS, input_i: E/I.ES}
  A/M: {esn: 30, rg_ptr: PID.OR, input_a: PID.O1}
  AOUT1: {rg_ptr: PID.OR, input_s: A/M.O1}
  DOUT1: {input_s: ALARM.A1}
  DOUT2: {input_s: ALARM.A2}
  ODC:
    p_rg_ptr: AIN1.OR
    v_rg_ptr: PID.OR
    x_rg_ptr: AIN2.OR
    input_p: AIN1.O1
    input_s: E/I.O1
    input_v: A/M.O1
    input_x: AIN2.O1
