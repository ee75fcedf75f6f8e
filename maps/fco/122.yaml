# FCO 122 (UM353-1, 4.9): FCO 121 with limits on both operators' setpoints.
loops:
  PRIM:
    AIN1: {from: process, driven_by: SEC.AIN2.O1}
    SETPT: {esn: 5, rg_ptr: AIN1.OR, input_tv: AIN1.O1, input_tc: A/M.NA, input_lu: SPLIM.HS, input_ld: SPLIM.LS}
    SPLIM: {esn: 10, rg_ptr: AIN1.OR, input_a: SETPT.O1}
    ALARM: {esn: 20, rg_ptr: AIN1.OR, input_p: AIN1.O1, input_d: SPLIM.O1}
    PID: {esn: 30, rg_ptr: AIN1.OR, input_p: AIN1.O1, input_s: SPLIM.O1, input_f: SEC.AIN2.O1, input_a: A/M.AS}
    A/M: {esn: 60, rg_ptr: PID.OR, input_a: PID.O1, input_tv: SEC.AIN2.O1, input_tc: SEC.OR01.O1}
    ODC: {p_rg_ptr: AIN1.OR, v_rg_ptr: PID.OR, input_p: AIN1.O1, input_s: SPLIM.O1, input_v: A/M.O1}
  SEC:
    AIN2: {from: process}
    SETPT: {esn: 5, rg_ptr: AIN2.OR, input_tv: AIN2.O1, input_tc: OR02.O1, input_lu: SPLIM.HS, input_ld: SPLIM.LS}
    ALARM: {esn: 10, rg_ptr: AIN2.OR, input_p: AIN2.O1, input_d: SPLIM.O1}
    PB2SW: {esn: 15, input_md: E/I.SE}
    E/I: {esn: 20, input_st: PB2SW.PS, input_e: PRIM.A/M.O1, input_i: SETPT.O1}
    SPLIM: {esn: 25, rg_ptr: AIN2.OR, input_a: E/I.O1}
    PID: {esn: 30, rg_ptr: AIN2.OR, input_p: AIN2.O1, input_s: SPLIM.O1, input_f: A/M.O1, input_a: A/M.AS, input_i: E/I.ES}
    A/M: {esn: 35, rg_ptr: PID.OR, input_a: PID.O1}
    OR01: {esn: 40, input_a: A/M.NA, input_b: E/I.IS}
    OR02: {esn: 45, input_a: A/M.NA, input_b: E/I.ES}
    AOUT1: {rg_ptr: PID.OR, input_s: A/M.O1}
    ODC: {p_rg_ptr: AIN2.OR, v_rg_ptr: PID.OR, input_p: AIN2.O1, input_s: SPLIM.O1, input_v: A/M.O1}
