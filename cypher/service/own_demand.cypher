MATCH (service:Service {network: $network, name: $name}) WHERE coalesce(service.demand_property, service.cost_history_at) IS NOT NULL
RETURN service {.demand_routers, .demand_values} AS own
