# FCO 106 (UM353-1, 4.6): FCO 101 with setpoint limits.
blocks:
  AIN1: {from: process}
  SETPT: {esn: 5, rg_ptr: AIN1.OR, input_tv: AIN1.O1, input_tc: A/M.NA, input_lu: SPLIM.HS, input_ld: SPLIM.LS}
  SPLIM: {esn: 10, rg_ptr: AIN1.OR, input_a: SETPT.O1}
  ALARM: {esn: 15, rg_ptr: AIN1.OR, input_p: AIN1.O1, input_d: SPLIM.O1}
  PID: {esn: 20, rg_ptr: AIN1.OR, input_p: AIN1.O1, input_s: SPLIM.O1, input_f: A/M.O1, input_a: A/M.AS}
  A/M: {esn: 25, rg_ptr: PID.OR, input_a: PID.O1}
  AOUT1: {rg_ptr: PID.OR, input_s: A/M.O1}
  ODC: {p_rg_ptr: AIN1.OR, v_rg_ptr: PID.OR, input_p: AIN1.O1, input_s: SPLIM.O1, input_v: A/M.O1}
