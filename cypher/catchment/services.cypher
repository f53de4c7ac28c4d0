MATCH (service:Service {network: $network}) WHERE service.unserved_routers IS NOT NULL
RETURN collect(service.name) AS names
