# promtool test rules alerts_test.yml
rule_files: [alerts.yml]
evaluation_interval: 1m
tests:
  - name: a healthy service fires nothing
    interval: 1m
    input_series:
      - {series: 'cdsma_database_up', values: 1x100}
      - {series: 'up{job="cdsma"}', values: 1x100}
      - {series: 'cdsma_service_alarm{network="core", service="dns", reason="target"}', values: 0x100}
      - {series: 'cdsma_service_gain_ratio{network="core", service="dns"}', values: 0.05x100}
      - {series: 'cdsma_watch_last_round_seconds', values: 0+60x100}
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 90m
        exp_samples: []
  - name: cdsma goes down, and its metrics go with it
    interval: 1m
    input_series:
      - {series: 'cdsma_database_up', values: 1x5 stale}
      - {series: 'up{job="cdsma"}', values: 1x5 0x20}
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 5m
        exp_samples: []
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 9m
        exp_samples:
          - {labels: '{alertname="CdsmaDown"}', value: 1}
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 12m
        exp_samples:
          - {labels: '{alertname="CdsmaDown"}', value: 1}
          - {labels: '{alertname="CdsmaMetricsAbsent"}', value: 1}
  - name: two copies give one alarm, which ends
    interval: 1m
    input_series:
      - {series: 'cdsma_database_up', values: 1x100}
      - {series: 'cdsma_service_alarm{network="core", service="dns", reason="unserved", instance="a"}', values: 1x5 0x9}
      - {series: 'cdsma_service_alarm{network="core", service="dns", reason="unserved", instance="b"}', values: 1x5 0x9}
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 1m
        exp_samples: []
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 4m
        exp_samples:
          - {labels: '{alertname="CdsmaServiceAlarm"}', value: 1}
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 7m
        exp_samples: []
  - name: a service is in trouble
    interval: 1m
    input_series:
      - {series: 'cdsma_database_up', values: 1x100}
      - {series: 'cdsma_service_stranded{network="core", service="dns"}', values: 1x100}
      - {series: 'cdsma_service_degraded{network="core", service="dns"}', values: 1x100}
      - {series: 'cdsma_service_goal_unmet{network="core", service="dns"}', values: 1x100}
      - {series: 'cdsma_service_gain_ratio{network="core", service="dns"}', values: 1x100}
      - {series: 'cdsma_service_problem{network="core", service="dns"}', values: 1x100}
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 2m
        exp_samples:
          - {labels: '{alertname="CdsmaServiceStranded"}', value: 1}
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 70m
        exp_samples:
          - {labels: '{alertname="CdsmaServiceStranded"}', value: 1}
          - {labels: '{alertname="CdsmaServiceDegraded"}', value: 1}
          - {labels: '{alertname="CdsmaGoalUnmet"}', value: 1}
          - {labels: '{alertname="CdsmaServiceFarFromBest"}', value: 1}
          - {labels: '{alertname="CdsmaServiceProblem"}', value: 1}
  - name: events do not arrive
    interval: 1m
    input_series:
      - {series: 'cdsma_database_up', values: 1x100}
      - {series: 'cdsma_webhook_waiting{receiver="a"}', values: 3x100}
      - {series: 'cdsma_webhook_stopped{receiver="b"}', values: 1x100}
      - {series: 'cdsma_events_dropped_total', values: 0+1x100}
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 20m
        exp_samples:
          - {labels: '{alertname="CdsmaWebhookBacklog"}', value: 1}
          - {labels: '{alertname="CdsmaWebhookStopped"}', value: 1}
          - {labels: '{alertname="CdsmaEventsDropped"}', value: 1}
  - name: the loop, its source and its database fail
    interval: 1m
    input_series:
      - {series: 'cdsma_database_up', values: 0x100}
      - {series: 'cdsma_watch_last_round_seconds', values: 0x100}
      - {series: 'cdsma_watch_problems', values: 1x100}
      - {series: 'cdsma_source_failures{network="core", source="Source 1"}', values: 0+1x100}
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 1m
        exp_samples: []
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 40m
        exp_samples:
          - {labels: '{alertname="CdsmaDatabaseDown"}', value: 1}
          - {labels: '{alertname="CdsmaWatchLoopStalled"}', value: 1}
          - {labels: '{alertname="CdsmaWatchProblems"}', value: 1}
          - {labels: '{alertname="CdsmaSourceFailing"}', value: 1}
