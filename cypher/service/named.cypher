// As in all.cypher.
MATCH (service:Service {network: $network}) WHERE service.name IN $names AND coalesce(service.demand_property, service.cost_history_at) IS NOT NULL
WITH elementId(service) AS element, properties(service) AS found
RETURN collect([element, [key IN $keys | found[key]]]) AS nodes
