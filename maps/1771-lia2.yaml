# Allen-Bradley 1771-LIA2 as a Modbus unit. Its own words stand in Section 7's spare registers.
version: 1

areas:
  - [00001, 00071]
  - [40001, 49999]

points:
  - {name: STAG, type: text, length: 12, access: r, address: 40101, description: Module tag}
  - {name: STATUS, type: u16, access: r, address: 49301, stride: 1, first: 1, last: 6, description: Fixed global channel}
  - {name: GLOBAL, type: u16, access: rw, address: 49307, stride: 1, first: 7, last: 256, description: Global channel}
