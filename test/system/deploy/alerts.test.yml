# For `promtool test rules`. Each alert has a series that must fire it, and near misses that must not.
rule_files: [../../../deploy/prometheus/alerts.yml]
evaluation_interval: 1m

tests:
  - name: a state fires only once it has lasted
    interval: 1m
    input_series:
      - { series: 'queuescope_path_state{path="cut",state="outage"}', values: 0 1x8 0x5 }
      - { series: 'queuescope_path_state{path="blip",state="outage"}', values: 0 0 1 0x10 }
      - { series: 'queuescope_path_state{path="typo",state="never-answered"}', values: 1x12 }
      - { series: 'queuescope_path_state{path="new",state="never-answered"}', values: 1x3 0x8 }
      - { series: 'queuescope_path_state{path="quiet",state="stale"}', values: 1x12 }
      - { series: 'queuescope_path_state{path="paused",state="stale"}', values: 0x2 1x3 0x5 }
      - { series: 'queuescope_path_state{path="fine",state="up"}', values: 1x12 }
    promql_expr_test:
      - { expr: 'ALERTS{alertstate="firing",state!=""}', eval_time: 1m, exp_samples: [] }
    alert_rule_test:
      - alertname: QueuescopePathOutage
        eval_time: 2m
        exp_alerts:
          - exp_labels: { severity: critical, path: cut, state: outage }
            exp_annotations: { summary: 'Nothing gets through cut. Look at the network, or the far end.' }
      - { alertname: QueuescopePathOutage, eval_time: 10m }
      - { alertname: QueuescopePathNeverAnswered, eval_time: 3m }
      - alertname: QueuescopePathNeverAnswered
        eval_time: 5m
        exp_alerts:
          - exp_labels: { severity: warning, path: typo, state: never-answered }
            exp_annotations: { summary: typo has never answered. The dashboard gives the reason. }
      - alertname: QueuescopePathStale
        eval_time: 6m
        exp_alerts:
          - exp_labels: { severity: warning, path: quiet, state: stale }
            exp_annotations:
              summary: No probes come for quiet. Look at their sender, and whether it reaches the far end.

  - name: three outages in an hour are flapping, and two or old ones are not
    interval: 1m
    input_series:
      - { series: 'queuescope_outages_total{path="three"}', values: 7x20 8x10 9x10 10x100 }
      - { series: 'queuescope_outages_total{path="two"}', values: 7x20 8x10 9x110 }
    alert_rule_test:
      - alertname: QueuescopePathFlapping
        eval_time: 70m
        exp_alerts:
          - exp_labels: { severity: warning, path: three }
            exp_annotations: { summary: three had 3 outages in the last hour. }
      - { alertname: QueuescopePathFlapping, eval_time: 90m }

  - name: waits and loss fire when they are sure, lasting and of the present
    interval: 1m
    input_series:
      - { series: 'queuescope_path_up{instance="a",path="bad"}', values: 1x20 }
      - { series: 'queuescope_wait_p50_seconds{instance="a",path="bad",bound="low"}', values: 0.065x20 }
      - { series: 'queuescope_loss_ratio{instance="a",path="bad"}', values: 0.025x20 }
      # The same name on another daemon, where it is stale.
      - { series: 'queuescope_path_up{instance="b",path="bad"}', values: 0x20 }
      - { series: 'queuescope_wait_p50_seconds{instance="b",path="bad",bound="low"}', values: 0.3x20 }
      - { series: 'queuescope_loss_ratio{instance="b",path="bad"}', values: 0.5x20 }
      - { series: 'queuescope_path_up{path="rough"}', values: 1x20 }
      - { series: 'queuescope_wait_p50_seconds{path="rough",bound="low"}', values: 0.055x20 }
      - { series: 'queuescope_wait_p50_seconds{path="rough",bound="value"}', values: 0.09x20 }
      - { series: 'queuescope_loss_ratio{path="rough"}', values: 0.015x20 }
      - { series: 'queuescope_last_known_loaded_wait_seconds{path="bloated",bound="low"}', values: 0.065x20 }
      - { series: 'queuescope_last_known_loaded_wait_seconds{path="rough",bound="low"}', values: 0.055x20 }
      - { series: 'queuescope_last_known_loaded_wait_seconds{path="rough",bound="high"}', values: 0.1x20 }
    promql_expr_test:
      - { expr: 'ALERTS{alertstate="firing",path!=""}', eval_time: 4m, exp_samples: [] }
    alert_rule_test:
      - alertname: QueuescopePathLagging
        eval_time: 5m
        exp_alerts:
          - exp_labels: { severity: warning, instance: a, path: bad, bound: low }
            exp_annotations: { summary: Packets on bad usually wait at least 65ms in a queue. }
      - alertname: QueuescopePathLossy
        eval_time: 5m
        exp_alerts:
          - exp_labels: { severity: warning, instance: a, path: bad }
            exp_annotations: { summary: bad loses 2.5% of its probes. }
      - alertname: QueuescopePathLagsUnderLoad
        eval_time: 15m
        exp_alerts:
          - exp_labels: { severity: info, path: bloated, bound: low }
            exp_annotations:
              summary: When bloated was last loaded, packets usually waited at least 65ms. The dashboard has advice.

  - name: a daemon that cannot be scraped fires, and so does having none
    interval: 1m
    input_series:
      - { series: 'up{job="queuescope",instance="a"}', values: 1 0x3 stale }
      - { series: 'up{job="queuescope",instance="b"}', values: 1x4 stale }
      - { series: 'up{job="other",instance="c"}', values: 0x10 }
    alert_rule_test:
      - { alertname: QueuescopeDown, eval_time: 2m }
      - alertname: QueuescopeDown
        eval_time: 3m
        exp_alerts:
          - exp_labels: { severity: critical, job: queuescope, instance: a }
            exp_annotations: { summary: 'Prometheus cannot scrape a, so no alert on its paths can fire.' }
      - alertname: QueuescopeDown
        eval_time: 8m
        exp_alerts:
          - exp_labels: { severity: critical, job: queuescope }
            exp_annotations:
              summary: Prometheus cannot scrape any queuescope, so no alert on its paths can fire.

  - name: each fault of the daemon fires its own alert
    interval: 1m
    input_series:
      - { series: 'queuescope_storage_healthy{instance="a"}', values: 0x6 1 }
      - { series: 'queuescope_fleet_healthy{instance="b"}', values: 0x6 1 }
      - { series: 'queuescope_history_healthy{instance="c"}', values: 0x6 1 }
      - { series: 'queuescope_config_healthy{instance="d"}', values: 0x6 1 }
    promql_expr_test:
      - { expr: 'ALERTS{alertstate="firing",instance!=""}', eval_time: 0m, exp_samples: [] }
      - { expr: 'ALERTS{instance!=""}', eval_time: 7m, exp_samples: [] }
    alert_rule_test:
      - alertname: QueuescopeStorageFailing
        eval_time: 1m
        exp_alerts:
          - exp_labels: { severity: critical, instance: a }
            exp_annotations: { summary: 'a cannot store probes, and refuses them. Its log says why.' }
      - alertname: QueuescopeShardStalled
        eval_time: 2m
        exp_alerts:
          - exp_labels: { severity: critical, instance: b }
            exp_annotations: { summary: b does not keep up with the fleet's broker. Its log says why. }
      - alertname: QueuescopeHistoryFailing
        eval_time: 5m
        exp_alerts:
          - exp_labels: { severity: warning, instance: c }
            exp_annotations: { summary: c cannot keep its history. Its log says why. }
      - alertname: QueuescopeConfigRejected
        eval_time: 5m
        exp_alerts:
          - exp_labels: { severity: warning, instance: d }
            exp_annotations:
              summary: d runs on its old config, and would not start on the new one. Its log names the fault.

  - name: damage that was there at the first scrape fires, for an hour
    interval: 1m
    input_series:
      - { series: 'queuescope_storage_damage_total{instance="a"}', values: 2x70 }
      - { series: 'queuescope_storage_damage_total{instance="b"}', values: 0x70 }
    alert_rule_test:
      - alertname: QueuescopeStorageDamaged
        eval_time: 1m
        exp_alerts:
          - exp_labels: { severity: warning, instance: a }
            exp_annotations:
              summary: a found damaged lines or files in its state directory. Its log names them.
      - { alertname: QueuescopeStorageDamaged, eval_time: 65m }
