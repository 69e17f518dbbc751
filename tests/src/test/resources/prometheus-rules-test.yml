# For "promtool test rules": several sentinels' views give one alert, and one odd view gives none.
rule_files: [../../../../conf/prometheus-rules.yml]
tests:
  - interval: 1m
    input_series:
      - {series: 'picket_master_state{job="picket", instance="a", master="dead", state="up"}', values: 0+0x5}
      - {series: 'picket_master_state{job="picket", instance="b", master="dead", state="up"}', values: 0+0x5}
      - {series: 'picket_master_state{job="picket", instance="a", master="well", state="up"}', values: 0+0x5}
      - {series: 'picket_master_state{job="picket", instance="b", master="well", state="up"}', values: 1+0x5}
      - {series: 'picket_master_can_fail_over{job="picket", instance="a", master="bare"}', values: 0+0x5}
      - {series: 'picket_master_can_fail_over{job="picket", instance="a", master="paused"}', values: 0+0x5}
      - {series: 'picket_master_paused_seconds{job="picket", instance="a", master="paused"}', values: 600-60x5}
      - {series: 'up{job="picket", instance="a"}', values: 1+0x5}
      - {series: 'up{job="picket", instance="b"}', values: 1 stale}
      - {series: 'up{job="picket-gone", instance="c"}', values: 1 stale}
    alert_rule_test:
      - eval_time: 4m
        alertname: PicketFleetGone
        exp_alerts:
          - exp_labels: {job: picket-gone, severity: critical}
            exp_annotations: {summary: Prometheus no longer discovers any sentinel of picket-gone}
      - eval_time: 4m
        alertname: PicketMasterUnavailable
        exp_alerts:
          - exp_labels: {job: picket, master: dead, severity: critical}
            exp_annotations: {summary: No sentinel finds the master of dead up}
      - eval_time: 4m
        alertname: PicketCannotFailOver
        exp_alerts:
          - exp_labels: {job: picket, master: bare, severity: critical}
            exp_annotations: {summary: The master of bare would not be replaced if it died}
