# Alert rules for queuescope. The limits of 60 ms and 2 % are those of its dashboard; docs/dashboard.md has their reasons.
# A wait is judged by the low end of its interval, so a rough estimate wakes nobody, and an "at least" still counts.
groups:
  - name: queuescope-paths
    rules:
      - alert: QueuescopePathOutage
        expr: queuescope_path_state{state="outage"} == 1
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: 'Nothing gets through {{ $labels.path }}. Look at the network, or the far end.'

      - alert: QueuescopePathNeverAnswered
        expr: queuescope_path_state{state="never-answered"} == 1
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.path }} has never answered. The dashboard gives the reason.'

      - alert: QueuescopePathStale
        expr: queuescope_path_state{state="stale"} == 1
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: 'No probes come for {{ $labels.path }}. Look at their sender, and whether it reaches the far end.'

      # Outages too short for the first rule. The count is extrapolated, so three can read as a little more or less.
      - alert: QueuescopePathFlapping
        expr: round(increase(queuescope_outages_total[1h])) >= 3
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.path }} had {{ $value }} outages in the last hour.'

      # A path that is not up keeps its last figures, which must not fire these two.
      - alert: QueuescopePathLagging
        expr: queuescope_wait_p50_seconds{bound="low"} > 0.06 and ignoring (bound) queuescope_path_up == 1
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: 'Packets on {{ $labels.path }} usually wait at least {{ $value | humanizeDuration }} in a queue.'

      - alert: QueuescopePathLossy
        expr: queuescope_loss_ratio > 0.02 and queuescope_path_up == 1
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.path }} loses {{ $value | humanizePercentage }} of its probes.'

      # Fires on an idle link too: it tells of a queue to fix, and ends when a later load finds it short.
      - alert: QueuescopePathLagsUnderLoad
        expr: queuescope_last_known_loaded_wait_seconds{bound="low"} > 0.06
        for: 15m
        labels: { severity: info }
        annotations:
          summary: 'When {{ $labels.path }} was last loaded, packets usually waited at least {{ $value | humanizeDuration }}. The dashboard has advice.'

  - name: queuescope-daemon
    rules:
      - alert: QueuescopeDown
        expr: up{job="queuescope"} == 0 or absent(up{job="queuescope"})
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: 'Prometheus cannot scrape {{ or $labels.instance "any queuescope" }}, so no alert on its paths can fire.'

      - alert: QueuescopeStorageFailing
        expr: queuescope_storage_healthy == 0
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: '{{ $labels.instance }} cannot store probes, and refuses them. Its log says why.'

      - alert: QueuescopeShardStalled
        expr: queuescope_fleet_healthy == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} does not keep up with the fleet's broker. Its log says why."

      - alert: QueuescopeHistoryFailing
        expr: queuescope_history_healthy == 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.instance }} cannot keep its history. Its log says why.'

      - alert: QueuescopeConfigRejected
        expr: queuescope_config_healthy == 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.instance }} runs on its old config, and would not start on the new one. Its log names the fault.'

      # Damage is found at the start, before the first scrape, where increase() would miss it.
      - alert: QueuescopeStorageDamaged
        expr: queuescope_storage_damage_total > 0 unless queuescope_storage_damage_total == queuescope_storage_damage_total offset 1h
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.instance }} found damaged lines or files in its state directory. Its log names them.'
