// Cost over time
MATCH (network:Network) WHERE network.schema_version IS NOT NULL
MATCH (service:Service {network: network.name})
UNWIND range(0, size(service.cost_history) - 1) AS i
RETURN network.name AS network, service.name AS service, service.cost_history_at[i] AS at, service.cost_history[i] AS cost
ORDER BY network, service, i
