# The demo's middle switch. The demo replaces west.invalid with the address of that agent.
switch: {kind: p4runtime, port_pairs: [[1, 2]]}
rodic:
  flows:
    - name: backup
      position: 2
      filter: {source: 172.16.0.2, protocol: udp}
      hops: [{n: 7, t: 3, gamma: 3}, {n: 6, t: 2}]
      peer: west.invalid:0
