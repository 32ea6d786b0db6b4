# From the compiler's context.json: the action parameters that the driver reads back. They are those
# in the action data, in the match entry itself, or that index a counter. It gives 0 for the others.
def in_action_data($tables; $action):
  .action_data_table_refs[]?.name as $name
  | $tables[] | select(.name == $name and .table_type == "action")
  | .stage_tables[0].pack_format[]? | select(.action_handle == $action.handle)
  | .entries[0].fields[]?.field_name;

def in_match_entry($action):
  .match_attributes.stage_tables[0] | (.ternary_indirection_stage_table // .)
  | .action_format[]? | select(.action_handle == $action.handle)
  | .immediate_fields[]?.param_name;

def live($tables; $action):
  [in_action_data($tables; $action), in_match_entry($action),
   $action.indirect_resources[]?.parameter_name] as $stored
  | [$action.p4_parameters[]?.name | select(IN($stored[]))];

.tables as $tables
| {
    version: 1,
    tables: $tables
      | map(select(.table_type == "match" and (.name | startswith("Probe.")))
            | {(.name): ([.actions[] as $action | {($action.name): live($tables; $action)}] | add)})
      | add
  }
