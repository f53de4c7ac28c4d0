// What the services take at each host, but for those $besides. `host` counts, as the first of `hosts`.
MATCH (service:Service {network: $network})
WHERE service.goal_room IS :: STRING NOT NULL AND coalesce(service.demand_property, service.cost_history_at) IS NOT NULL AND NOT service.name IN $besides
WITH service, coalesce([] + service.hosts, []) AS listed
UNWIND CASE WHEN service.host IN listed THEN listed ELSE [service.host] + listed[1..] END AS host
RETURN service.goal_room AS room, toStringOrNull(host) AS host, sum(coalesce(toFloatOrNull(service.goal_size), 1.0)) AS taken
ORDER BY room, host
