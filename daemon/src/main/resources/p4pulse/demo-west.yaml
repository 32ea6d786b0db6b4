# The first of the demo's three switches. Port 2 leads to the core switch, over a link that delays,
# drops and reorders packets.
switch: {kind: p4runtime, port_pairs: [[1, 2]]}
finecomb:
  interval: 250ms
  links:
    - {name: west-east, role: sender, filter: {source: 172.16.0.0/16}, sync: {port: 2}}
rodic:
  flows:
    - name: video
      position: 1
      filter: {source: 172.16.0.1, protocol: udp}
    - name: backup
      position: 1
      filter: {source: 172.16.0.2, protocol: udp}
      hops: [{n: 7, t: 3, gamma: 3}, {n: 6, t: 2}]
