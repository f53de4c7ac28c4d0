// The values of the $keys, which leave the long histories out. Other people's Service nodes have neither of these properties.
MATCH (service:Service {network: $network}) WHERE coalesce(service.demand_property, service.cost_history_at) IS NOT NULL
WITH elementId(service) AS element, properties(service) AS found
RETURN collect([element, [key IN $keys | found[key]]]) AS nodes
