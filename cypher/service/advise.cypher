MATCH (service:Service {network: $network, name: $name})
SET service.best_host = $best_host, service.best_cost = $best_cost, service.gain = $gain
