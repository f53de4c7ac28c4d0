# Prometheus alert rules for `cdsma serve`. All copies of the service give the same figures, hence the `max by`.
# `promtool test rules alerts_test.yml` tests them.
groups:
  - name: cdsma
    rules:
      - alert: CdsmaDown
        # Change the job to the one that scrapes cdsma.
        expr: up{job="cdsma"} == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} does not answer."
      - alert: CdsmaMetricsAbsent
        # Every other rule is silent without them.
        expr: absent(cdsma_database_up)
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "There are no metrics from any copy of cdsma."
      - alert: CdsmaServiceAlarm
        expr: max by (network, service, reason) (cdsma_service_alarm) == 1
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.service }} on {{ $labels.network }} has the alarm {{ $labels.reason }}."
      - alert: CdsmaServiceStranded
        expr: max by (network, service) (cdsma_service_stranded) == 1
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.service }} on {{ $labels.network }} has lost all its sites."
      - alert: CdsmaServiceDegraded
        expr: max by (network, service) (cdsma_service_degraded) == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.service }} on {{ $labels.network }} has lost a site."
      - alert: CdsmaGoalUnmet
        expr: max by (network, service) (cdsma_service_goal_unmet) == 1
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.service }} on {{ $labels.network }} breaks a condition of its goal."
      - alert: CdsmaServiceFarFromBest
        expr: max by (network, service) (cdsma_service_gain_ratio) > 0.1
        for: 1h
        labels: {severity: info}
        annotations:
          summary: "Moving {{ $labels.service }} on {{ $labels.network }} would gain {{ $value | humanizePercentage }}."
      - alert: CdsmaServiceProblem
        expr: max by (network, service) (cdsma_service_problem) == 1
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.service }} on {{ $labels.network }} is invalid, or cannot be evaluated."
      - alert: CdsmaWebhookBacklog
        expr: max by (receiver) (cdsma_webhook_waiting) > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $value }} events wait for {{ $labels.receiver }}."
      - alert: CdsmaWebhookStopped
        expr: max by (receiver) (cdsma_webhook_stopped) == 1
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.receiver }} has answered 410, and is sent nothing more."
      - alert: CdsmaSourceFailing
        expr: max by (network, source) (cdsma_source_failures) >= 3
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.source }} of {{ $labels.network }} keeps failing, so the inventory is growing old."
      - alert: CdsmaEventsDropped
        expr: max(increase(cdsma_events_dropped_total[1h])) > 0 and on () count(cdsma_webhook_waiting) > 0
        labels: {severity: warning}
        annotations:
          summary: "Events were dropped before they were delivered."
      - alert: CdsmaDatabaseDown
        expr: cdsma_database_up == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} cannot reach Neo4j."
      - alert: CdsmaWatchLoopStalled
        expr: time() - cdsma_watch_last_round_seconds > 600
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "The watch loop of {{ $labels.instance }} has not ended a round for ten minutes."
      - alert: CdsmaWatchProblems
        expr: cdsma_watch_problems > 0
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} has sources or services that it cannot handle."
