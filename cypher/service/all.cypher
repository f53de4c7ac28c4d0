// Other people's Service nodes lack a demand_property.
MATCH (service:Service {network: $network}) WHERE service.demand_property IS NOT NULL
RETURN properties(service) AS service ORDER BY service.name
