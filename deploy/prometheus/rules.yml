# Recording and alerting rules for p4pulse agents that are scraped under the job name p4pulse. All agents use the same
# histogram buckets, so their histograms can be summed.
groups:
  - name: p4pulse-fleet
    rules:
      - record: fleet_le:p4pulse_rtt_seconds_bucket:rate5m
        expr: sum by (le) (rate(p4pulse_rtt_seconds_bucket[5m]))
      - record: fleet:p4pulse_rtt_seconds:p50
        expr: histogram_quantile(0.5, fleet_le:p4pulse_rtt_seconds_bucket:rate5m) >= 0
      - record: fleet:p4pulse_rtt_seconds:p99
        expr: histogram_quantile(0.99, fleet_le:p4pulse_rtt_seconds_bucket:rate5m) >= 0
      - record: pair:p4pulse_delay_seconds:p99
        expr: >-
          histogram_quantile(0.99, sum by (le, pair) (rate(p4pulse_delay_seconds_bucket[5m]))) >= 0
      - record: link:p4pulse_link_loss:ratio_rate5m
        expr: >-
          sum by (link) (rate(p4pulse_link_lost_packets_total[5m]))
          / (sum by (link) (rate(p4pulse_link_sent_packets_total[5m])) > 0)
      # The ongoing incidents. An incident is kept for up to 15 minutes while its agent cannot be scraped, so that a
      # restart of the agent does not resolve the alert and then fire it again.
      - record: p4pulse:incident:held
        expr: >-
          p4pulse_incident
          or (
            p4pulse:incident:held and last_over_time(p4pulse_incident[15m])
            unless on (job, instance) p4pulse_incidents
          )
      - record: scope:p4pulse_incident:switches
        expr: count by (kind, scope) (count by (kind, scope, instance) (p4pulse:incident:held))

  - name: p4pulse-alerts
    rules:
      - alert: P4pulseAgentDown
        expr: up{job="p4pulse"} == 0
        for: 5m
        labels: {severity: critical}
        annotations: {summary: "Prometheus cannot scrape the p4pulse agent."}
      - alert: P4pulseSwitchDown
        expr: p4pulse_switch_up == 0 unless p4pulse_switch_backup == 1
        for: 5m
        labels: {severity: critical}
        annotations: {summary: "The agent cannot read its switch. See the agent's /-/ready for the reason."}
      # Give the agents of one switch the same target label `switch`. Without that label, the alert fires only if
      # all agents of the job are backups.
      - alert: P4pulseOnlyBackups
        expr: min by (job, switch) (p4pulse_switch_backup) == 1
        for: 5m
        labels: {severity: critical}
        annotations: {summary: "All agents of the switch are backups, so no agent is measuring it."}
      - alert: P4pulseMeasurementOff
        expr: p4pulse_measurement_up == 0 and on (job, instance) p4pulse_switch_up == 1
        for: 5m
        labels: {severity: warning}
        annotations: {summary: "A measurement is not running although the switch is up. See the agent's /api/v1/status for the reason."}
      - alert: P4pulseInputEnded
        expr: p4pulse_input_up == 0
        for: 5m
        labels: {severity: critical}
        annotations: {summary: "The agent receives no more packets, because its capture or interface has failed, or its input pipe has ended."}
      - alert: P4pulseBlind
        expr: p4pulse_blind_spot == 1
        for: 5m
        labels: {severity: warning}
        annotations: {summary: "Much of the traffic cannot be measured. See blind_spots in the agent's /api/v1/status for the reason."}
      - alert: P4pulseSinkDown
        expr: p4pulse_reports_sink_up == 0
        for: 5m
        labels: {severity: warning}
        annotations: {summary: "The agent cannot write its reports to the report file or to Kafka."}
      - alert: P4pulseReloadFailed
        expr: p4pulse_config_last_reload_successful == 0
        for: 5m
        labels: {severity: warning}
        annotations: {summary: "The last config reload failed, so the agent still uses its previous config."}
      - alert: P4pulseSlaBreached
        expr: p4pulse_rtt_sla_breached == 1
        for: 5m
        labels: {severity: critical}
        annotations: {summary: "The RTT of a group exceeds the limit of its SLA."}
      # This alert has no `for`, because the agent reports an incident only after its scope has stopped changing.
      - alert: P4pulseIncident
        expr: p4pulse:incident:held
        labels: {severity: warning}
        annotations:
          summary: >-
            {{ $labels.kind }} at {{ $labels.scope }}
            {{- if and $labels.name (ne $labels.name $labels.scope) }} ({{ $labels.name }}){{ end }}
            {{- range printf "last_over_time(p4pulse_incident_figure{instance=%q, incident=%q}[15m])" $labels.instance $labels.incident | query }}:
            {{ if eq .Labels.unit "ratio" }}{{ .Value | humanizePercentage }}
            {{- else if eq .Labels.unit "seconds" }}{{ .Value | humanizeDuration }}
            {{- else }}{{ .Value | humanize }} times{{ end }}{{ end }}
          description: "The evidence is at http://{{ $labels.instance }}/#incident={{ $labels.incident }}"
      - alert: P4pulseIncidentAtSeveralSwitches
        expr: scope:p4pulse_incident:switches > 1
        labels: {severity: critical}
        annotations: {summary: "{{ $labels.kind }} at {{ $labels.scope }} is seen at {{ $value }} switches"}
      - alert: P4pulseLinkLoses
        expr: link:p4pulse_link_loss:ratio_rate5m > 0.001
        for: 5m
        labels: {severity: warning}
        annotations: {summary: "The packet loss on a link is above 0.1%."}
      - alert: P4pulseDropsReports
        expr: >-
          increase(p4pulse_reports_dropped_total[10m]) > 0
          or increase(p4pulse_digests_dropped_total[10m]) > 0
        labels: {severity: warning}
        annotations: {summary: "The agent is dropping digests from the switch, or reports for the report file or Kafka."}
      - alert: P4pulseCannotSave
        expr: increase(p4pulse_state_write_failures_total[10m]) > 0
        labels: {severity: warning}
        annotations: {summary: "The agent cannot write its state file."}
      - alert: P4pulseCannotSaveHistory
        expr: increase(p4pulse_history_failures_total[10m]) > 0
        labels: {severity: warning}
        annotations: {summary: "The agent cannot read or write its history database. See the agent's /api/v1/status for the reason."}
