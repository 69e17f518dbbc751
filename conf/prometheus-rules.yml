# Alert rules for Picket's /metrics. They expect one scrape job for each fleet, with a name that
# starts with "picket". Rules about a master combine its sentinels' views into one alert.
groups:
  - name: picket
    rules:
      - alert: PicketNotScraped
        expr: up{job=~"picket.*"} == 0
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "Sentinel {{ $labels.instance }} does not answer Prometheus"

      - alert: PicketFleetGone
        expr: >-
          count by (job) (count_over_time(up{job=~"picket.*"}[1d]))
          unless count by (job) (up{job=~"picket.*"})
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "Prometheus no longer discovers any sentinel of {{ $labels.job }}"

      - alert: PicketMasterUnavailable
        expr: max by (job, master) (picket_master_state{state="up"}) == 0
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: "No sentinel finds the master of {{ $labels.master }} up"

      - alert: PicketCannotFailOver
        expr: >-
          max by (job, master) (picket_master_can_fail_over) == 0
          unless max by (job, master) (picket_master_paused_seconds) > 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "The master of {{ $labels.master }} would not be replaced if it died"

      - alert: PicketNoSentinelToSpare
        expr: >-
          max by (job, master) (picket_master_failure_tolerance{of="sentinels"}) == 0
          and max by (job, master) (picket_master_can_fail_over) == 1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.master }} cannot fail over if one more sentinel fails"

      - alert: PicketMastersDisagree
        expr: count by (job, master) (count by (job, master, address) (picket_master_info)) > 1
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "The sentinels name different masters for {{ $labels.master }}"

      - alert: PicketMasterChanged
        expr: time() - max by (job, master) (picket_last_failover_timestamp_seconds) < 600
        labels: {severity: info}
        annotations:
          summary: "The master of {{ $labels.master }} has changed; picket history says why"

      - alert: PicketReplicaOutOfSync
        expr: max by (job, master, replica) (picket_replica_in_sync) == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "Replica {{ $labels.replica }} of {{ $labels.master }} is not replicating"

      - alert: PicketReplicaLagging
        expr: >-
          min by (job, master, replica) (picket_replica_lag_seconds) > 10
          or min by (job, master, replica) (picket_replica_lag_bytes) > 64 * 1024 * 1024
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "Replica {{ $labels.replica }} of {{ $labels.master }} is falling behind"

      - alert: PicketNoLeader
        expr: picket_raft_has_leader == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "Sentinel {{ $labels.instance }} has no Raft leader"

      - alert: PicketMachineTrouble
        expr: picket_machine_faults > 0 or picket_tilt == 1
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "The machine of sentinel {{ $labels.instance }} is failing it; see its INFO"

      - alert: PicketWebhookFailing
        expr: >-
          increase(picket_webhook_dropped_total[15m]) > 0
          or (increase(picket_webhook_failures_total[5m]) > 0 and picket_webhook_queue_length > 0)
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "Sentinel {{ $labels.instance }} cannot deliver to webhook {{ $labels.webhook }}"
