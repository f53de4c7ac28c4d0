MATCH (service:Service {network: $network}) WHERE coalesce(service.demand_property, service.cost_history_at) IS NOT NULL
WITH service, toStringOrNull(service.host) AS host WHERE host IS NOT NULL
SET service.hosts = [host]
