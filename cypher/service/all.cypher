MATCH (service:Service {network: $network})
RETURN properties(service) AS service ORDER BY service.name
