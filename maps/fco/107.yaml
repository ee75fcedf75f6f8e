# FCO 107 (UM353-1, 4.7): two loops like that of FCO 101.
loops:
  LOOP01:
    AIN1: {from: process}
    SETPT: {esn: 5, rg_ptr: AIN1.OR, input_tv: AIN1.O1, input_tc: A/M.NA}
    ALARM: {esn: 10, rg_ptr: AIN1.OR, input_p: AIN1.O1, input_d: SETPT.O1}
    PID: {esn: 15, rg_ptr: AIN1.OR, input_p: AIN1.O1, input_s: SETPT.O1, input_f: A/M.O1, input_a: A/M.AS}
    A/M: {esn: 20, rg_ptr: PID.OR, input_a: PID.O1}
    AOUT1: {rg_ptr: PID.OR, input_s: A/M.O1}
    ODC: {p_rg_ptr: AIN1.OR, v_rg_ptr: PID.OR, input_p: AIN1.O1, input_s: SETPT.O1, input_v: A/M.O1}
  LOOP02:
    AIN2: {from: process}
    SETPT: {esn: 5, rg_ptr: AIN2.OR, input_tv: AIN2.O1, input_tc: A/M.NA}
    ALARM: {esn: 10, rg_ptr: AIN2.OR, input_p: AIN2.O1, input_d: SETPT.O1}
    PID: {esn: 15, rg_ptr: AIN2.OR, input_p: AIN2.O1, input_s: SETPT.O1, input_f: A/M.O1, input_a: A/M.AS}
    A/M: {esn: 20, rg_ptr: PID.OR, input_a: PID.O1}
    AOUT2: {rg_ptr: PID.OR, input_s: A/M.O1}
    ODC: {p_rg_ptr: AIN2.OR, v_rg_ptr: PID.OR, input_p: AIN2.O1, input_s: SETPT.O1, input_v: A/M.O1}
