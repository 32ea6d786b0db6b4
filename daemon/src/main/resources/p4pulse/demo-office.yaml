# The office network in which the demo simulates problems. The exact engine measures its traffic.
local_networks: [172.20.0.0/24]
rtt: {enabled: false}
groups:
  - {name: Office, prefixes: [172.20.0.0/24]}
  - {name: Web shop, prefixes: [198.51.100.0/24]}
  - {name: Acme, prefixes: [192.0.2.0/24]}
