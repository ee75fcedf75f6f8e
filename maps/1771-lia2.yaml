# Allen-Bradley 1771-LIA2: the 1771-LIA, and the link's global channels.
version: 1
extends: 1771-lia

points:
  - {name: STATUS, type: u16, access: r, address: 49301, stride: 1, first: 1, last: 6, description: Fixed global channel}
  - {name: GLOBAL, type: u16, access: rw, address: 49307, stride: 1, first: 7, last: 256, description: Global channel}
