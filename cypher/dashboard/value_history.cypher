// Value over time
// The newest first, so that a limit on the rows keeps the latest of every service.
MATCH (network:Network) WHERE network.schema_version IS NOT NULL
MATCH (service:Service {network: network.name})
WITH network, service, [] + service.value_history AS values, [] + service.value_history_at AS times
UNWIND range(1, coalesce(size(values), 0)) AS age
RETURN network.name AS network, service.name AS service, times[-age] AS at, toFloatOrNull(values[-age]) AS value,
       coalesce(([] + service.value_history_objective)[-age], service.goal_objective, 'mean') AS objective,
       coalesce(([] + service.value_history_measure)[-age], service.goal_measure, service.metric) AS measure,
       ([] + service.value_history_unserved_share)[-age] AS unserved_share
ORDER BY age, network, service
