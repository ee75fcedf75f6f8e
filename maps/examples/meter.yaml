# A three-phase power meter on a load that swells and fades every ten minutes.
# Write 1 to CLEAR to set the energy and the peak demand to 0.
version: 1
http: '127.0.0.1:8020'
devices:
  - unit: 1
    model: generic
    tag: JI101
    zeros: true
    points:
      # Force this input, from the console or a scenario, to hold the load at a current.
      - {name: LOAD, address: none, type: f32, units: A, input: {wave: sine, min: 40, max: 80, period_s: 600}}
      - {name: 'VOLTS#', address: 30001, type: f32, units: V, last: 3, input: {expr: '232 - 0.03 * AMPS#', noise: 0.1}}
      - {name: 'AMPS#', address: 30007, type: f32, units: A, last: 3, input: {expr: LOAD, noise: 0.2}}
      - {name: POWER_FACTOR, address: 30013, type: f32, input: {value: 0.9}}
      - name: POWER
        address: 30015
        type: f32
        units: kW
        input: {expr: '(VOLTS1 * AMPS1 + VOLTS2 * AMPS2 + VOLTS3 * AMPS3) * POWER_FACTOR / 1000'}
      - {name: FREQUENCY, address: 30017, type: f32, units: Hz, input: {value: 50, noise: 0.01}}
      - {name: DEMAND, address: 30019, type: f32, units: kW, input: {expr: 'lag(POWER, 300)'}}
      - {name: PEAK_DEMAND, address: 30021, type: f32, units: kW}
      - {name: ENERGY, address: 30023, type: u32, scale: 0.01, units: kWh}
      - {name: CLEAR, address: 40001, type: u16, access: w}
    on_scan: |
      ENERGY += POWER * dt() / 3600;
      PEAK_DEMAND = max(PEAK_DEMAND, DEMAND);
    on_write: |
      if value != 1 { refuse(3); }
      ENERGY = 0;
      PEAK_DEMAND = 0;
