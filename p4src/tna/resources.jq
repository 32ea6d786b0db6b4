# One line from the compiler's resources.json.
def used(units): [.[] | units] | length;

.resources.mau.mau_stages
| "\($name): \(map(select(.logical_tables.ids != []).stage_number) | max + 1) stages,"
  + " \(used(.rams.srams[])) SRAMs, \(used(.tcams.tcams[])) TCAMs,"
  + " \(used(.hash_distribution_units.units[])) hash units, \(used(.map_rams.maprams[])) map RAMs,"
  + " \(used(.meter_alus.meters[])) stateful ALUs"
