// Changes of goal
MATCH (network:Network) WHERE network.schema_version IS NOT NULL
MATCH (service:Service {network: network.name})
UNWIND range(1, coalesce(size([] + service.changes_at), 0)) AS age
RETURN network.name AS network, service.name AS service, ([] + service.changes_at)[-age] AS at,
       ([] + service.changes_before)[-age] AS before, ([] + service.changes_after)[-age] AS after
ORDER BY at DESC
