# promtool test rules deploy/prometheus/rules.test.yml
rule_files: [rules.yml]

tests:
  - name: the fleet's quantiles cover the traffic of all agents, and are absent without traffic
    interval: 1m
    input_series:
      - {series: 'p4pulse_rtt_seconds_bucket{instance="a", le="1"}', values: 0+0x10}
      - {series: 'p4pulse_rtt_seconds_bucket{instance="a", le="4"}', values: 0+360x10}
      - {series: 'p4pulse_rtt_seconds_bucket{instance="a", le="8"}', values: 0+360x10}
      - {series: 'p4pulse_rtt_seconds_bucket{instance="a", le="+Inf"}', values: 0+360x10}
      - {series: 'p4pulse_rtt_seconds_bucket{instance="b", le="1"}', values: 0+0x10}
      - {series: 'p4pulse_rtt_seconds_bucket{instance="b", le="4"}', values: 0+0x10}
      - {series: 'p4pulse_rtt_seconds_bucket{instance="b", le="8"}', values: 0+120x10}
      - {series: 'p4pulse_rtt_seconds_bucket{instance="b", le="+Inf"}', values: 0+120x10}
      - {series: 'p4pulse_delay_seconds_bucket{pair="dns", le="1"}', values: 5x10}
      - {series: 'p4pulse_delay_seconds_bucket{pair="dns", le="+Inf"}', values: 5x10}
    promql_expr_test:
      - eval_time: 10m
        expr: round(fleet:p4pulse_rtt_seconds:p50 * 100)
        exp_samples: [{labels: "{}", value: 300}]
      - eval_time: 10m
        expr: round(fleet:p4pulse_rtt_seconds:p99 * 100)
        exp_samples: [{labels: "{}", value: 784}]
      - eval_time: 10m
        expr: pair:p4pulse_delay_seconds:p99
        exp_samples: []

  - name: each alert fires for the faulty instance, and not for the healthy one
    interval: 1m
    input_series:
      - {series: 'up{job="p4pulse", instance="a"}', values: 0x10}
      - {series: 'up{job="p4pulse", instance="b"}', values: 1x10}
      - {series: 'p4pulse_switch_up{instance="a"}', values: 0x10}
      - {series: 'p4pulse_switch_up{instance="b"}', values: 1x10}
      - {series: 'p4pulse_config_last_reload_successful{instance="a"}', values: 0x10}
      - {series: 'p4pulse_config_last_reload_successful{instance="b"}', values: 1x10}
      - {series: 'p4pulse_input_up{instance="a"}', values: 0x10}
      - {series: 'p4pulse_input_up{instance="b"}', values: 1x10}
      - {series: 'p4pulse_blind_spot{instance="a", cause="tunnel"}', values: 1x10}
      - {series: 'p4pulse_blind_spot{instance="a", cause="copies"}', values: 0x10}
      - {series: 'p4pulse_history_failures_total{instance="a"}', values: 0+1x10}
      - {series: 'p4pulse_history_failures_total{instance="b"}', values: 7x10}
      - {series: 'p4pulse_reports_sink_up{instance="a"}', values: 0x10}
      - {series: 'p4pulse_reports_sink_up{instance="b"}', values: 1x10}
      - {series: 'p4pulse_rtt_sla_breached{instance="a"}', values: 1x10}
      - {series: 'p4pulse_rtt_sla_breached{instance="b"}', values: 0x10}
      - {series: 'p4pulse_reports_dropped_total{instance="a"}', values: 0+1x10}
      - {series: 'p4pulse_reports_dropped_total{instance="b"}', values: 7x10}
      - {series: 'p4pulse_state_write_failures_total{instance="a"}', values: 0+1x10}
      - {series: 'p4pulse_state_write_failures_total{instance="b"}', values: 7x10}
      - {series: 'p4pulse_measurement_up{measurement="rtt", instance="a"}', values: 0x10}
      - {series: 'p4pulse_measurement_up{measurement="rtt", instance="b"}', values: 0x10}
      - {series: 'p4pulse_link_sent_packets_total{link="x"}', values: 0+1500x10}
      - {series: 'p4pulse_link_lost_packets_total{link="x"}', values: 0+2x10}
      - {series: 'p4pulse_link_sent_packets_total{link="y"}', values: 0+1500x10}
      - {series: 'p4pulse_link_lost_packets_total{link="y"}', values: 0+1x10}
    alert_rule_test:
      - eval_time: 10m
        alertname: P4pulseAgentDown
        exp_alerts:
          - exp_labels: {severity: critical, job: p4pulse, instance: a}
            exp_annotations: {summary: "Prometheus cannot scrape the p4pulse agent."}
      - eval_time: 10m
        alertname: P4pulseSwitchDown
        exp_alerts:
          - exp_labels: {severity: critical, instance: a}
            exp_annotations: {summary: "The agent cannot read its switch. See the agent's /-/ready for the reason."}
      - eval_time: 10m
        alertname: P4pulseReloadFailed
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations: {summary: "The last config reload failed, so the agent still uses its previous config."}
      - eval_time: 10m
        alertname: P4pulseInputEnded
        exp_alerts:
          - exp_labels: {severity: critical, instance: a}
            exp_annotations: {summary: "The agent receives no more packets, because its capture or interface has failed, or its input pipe has ended."}
      - eval_time: 10m
        alertname: P4pulseBlind
        exp_alerts:
          - exp_labels: {severity: warning, instance: a, cause: tunnel}
            exp_annotations: {summary: "Much of the traffic cannot be measured. See blind_spots in the agent's /api/v1/status for the reason."}
      - eval_time: 10m
        alertname: P4pulseCannotSaveHistory
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations: {summary: "The agent cannot read or write its history database. See the agent's /api/v1/status for the reason."}
      - eval_time: 10m
        alertname: P4pulseSinkDown
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations: {summary: "The agent cannot write its reports to the report file or to Kafka."}
      - eval_time: 10m
        alertname: P4pulseSlaBreached
        exp_alerts:
          - exp_labels: {severity: critical, instance: a}
            exp_annotations: {summary: "The RTT of a group exceeds the limit of its SLA."}
      - eval_time: 10m
        alertname: P4pulseDropsReports
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations: {summary: "The agent is dropping digests from the switch, or reports for the report file or Kafka."}
      - eval_time: 10m
        alertname: P4pulseCannotSave
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations: {summary: "The agent cannot write its state file."}
      - eval_time: 10m
        alertname: P4pulseMeasurementOff
        exp_alerts:
          - exp_labels: {severity: warning, instance: b, measurement: rtt}
            exp_annotations: {summary: "A measurement is not running although the switch is up. See the agent's /api/v1/status for the reason."}
      - eval_time: 10m
        alertname: P4pulseLinkLoses
        exp_alerts:
          - exp_labels: {severity: warning, link: x}
            exp_annotations: {summary: "The packet loss on a link is above 0.1%."}

  - name: a backup agent raises no alert, unless its switch has no other agent
    interval: 1m
    input_series:
      - {series: 'p4pulse_switch_up{switch="x", instance="a"}', values: 1x10}
      - {series: 'p4pulse_switch_backup{switch="x", instance="a"}', values: 0x10}
      - {series: 'p4pulse_switch_up{switch="x", instance="b"}', values: 0x10}
      - {series: 'p4pulse_switch_backup{switch="x", instance="b"}', values: 1x10}
      - {series: 'p4pulse_switch_up{switch="y", instance="c"}', values: 0x10}
      - {series: 'p4pulse_switch_backup{switch="y", instance="c"}', values: 1x10}
    alert_rule_test:
      - {eval_time: 10m, alertname: P4pulseSwitchDown, exp_alerts: []}
      - eval_time: 10m
        alertname: P4pulseOnlyBackups
        exp_alerts:
          - exp_labels: {severity: critical, switch: "y"}
            exp_annotations: {summary: "All agents of the switch are backups, so no agent is measuring it."}

  - name: an incident fires once, also while its agent restarts, and resolves when it ends
    interval: 1m
    input_series:
      - series: 'p4pulse_incident{instance="a", incident="1f", kind="loss", scope="192.0.2.0/24", name="Acme"}'
        values: 1x2 stale _x7 1 1 stale
      - {series: 'p4pulse_incident_figure{instance="a", incident="1f", unit="ratio"}', values: 0.04x2 stale _x7 0.04 0.04 stale}
      - {series: 'p4pulse_incidents{instance="a"}', values: 1x2 stale _x7 1 1 0x5}
    alert_rule_test:
      - &firing
        eval_time: 2m
        alertname: P4pulseIncident
        exp_alerts:
          - exp_labels: {severity: warning, instance: a, incident: 1f, kind: loss, scope: 192.0.2.0/24, name: Acme}
            exp_annotations:
              summary: "loss at 192.0.2.0/24 (Acme): 4%"
              description: "The evidence is at http://a/#incident=1f"
      - {<<: *firing, eval_time: 3m}
      - {<<: *firing, eval_time: 10m}
      - {<<: *firing, eval_time: 12m}
      - {eval_time: 14m, alertname: P4pulseIncident, exp_alerts: []}

  - name: an incident is dropped after its agent has been unreachable for 15 minutes
    interval: 1m
    input_series:
      - {series: 'p4pulse_incident{instance="a", incident="1f", kind="stall", scope="192.0.2.1"}', values: 1x2 stale}
      - {series: 'p4pulse_incidents{instance="a"}', values: 1x2 stale}
    promql_expr_test:
      - {eval_time: 16m, expr: count(p4pulse:incident:held), exp_samples: [{labels: "{}", value: 1}]}
      - {eval_time: 19m, expr: count(p4pulse:incident:held), exp_samples: []}

  - name: the same incident at several switches raises a separate alert
    interval: 1m
    input_series:
      - {series: 'p4pulse_incident{instance="a", incident="1", kind="delay_rise", scope="AS64500"}', values: 1x5}
      - {series: 'p4pulse_incident{instance="b", incident="2", kind="delay_rise", scope="AS64500"}', values: 1x5}
      - {series: 'p4pulse_incident{instance="b", incident="3", kind="loss", scope="AS64500"}', values: 1x5}
    alert_rule_test:
      - eval_time: 4m
        alertname: P4pulseIncidentAtSeveralSwitches
        exp_alerts:
          - exp_labels: {severity: critical, kind: delay_rise, scope: AS64500}
            exp_annotations: {summary: "delay_rise at AS64500 is seen at 2 switches"}
