// Other people's Service nodes have neither of these properties.
MATCH (service:Service {network: $network}) WHERE coalesce(service.demand_property, service.cost_history_at) IS NOT NULL
RETURN elementId(service) AS element, properties(service) AS service ORDER BY service.name
