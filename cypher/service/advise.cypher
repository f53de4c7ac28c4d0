MATCH (service:Service {network: $network, name: $name})
SET service += $advice
