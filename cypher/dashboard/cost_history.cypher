// Cost over time
// The newest first, so that a limit on the rows keeps the latest of every service.
MATCH (network:Network) WHERE network.schema_version IS NOT NULL
MATCH (service:Service {network: network.name})
WITH network, service, [] + service.cost_history AS costs, [] + service.cost_history_at AS times
UNWIND range(1, coalesce(size(costs), 0)) AS age
RETURN network.name AS network, service.name AS service, times[-age] AS at, toFloatOrNull(costs[-age]) AS cost,
       ([] + service.cost_history_measure)[-age] AS measure
ORDER BY age, network, service
