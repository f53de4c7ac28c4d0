// Services
// best_hosts and gain are stored by `cdsma serve --watch`.
MATCH (network:Network) WHERE network.schema_version IS NOT NULL
MATCH (service:Service {network: network.name})
RETURN network.name AS network, service.name AS service, service.host AS host, coalesce(service.hosts, [service.host]) AS hosts,
       service.status AS status, service.lost AS lost, service.unmet AS unmet,
       coalesce(service.alarms, []) AS alarms, service.unserved_share AS unserved_share,
       service.running AS running, service.running_value AS running_value,
       coalesce(service.goal_objective, 'mean') AS objective, coalesce(service.goal_measure, service.metric) AS measure,
       service.value AS value, service.cost AS cost, service.metric AS metric,
       service.best_host AS best_host, service.best_hosts AS best_hosts, service.gain AS gain
ORDER BY network, service
