// Runs under the network's lock, which makes the MERGE safe. Returns how the service stood before.
MERGE (service:Service {network: $network, name: $name})
WITH service, service {.status, .lost} AS was,
     [coalesce(service.goal_measure, service.metric), coalesce(service.goal_objective, 'mean')] = $unit AS is_same_unit
SET service += $properties
// The watch loop's advice was for the service as it was.
REMOVE service.best_host, service.best_hosts, service.best_cost, service.best_value, service.gain
FOREACH (_ IN CASE WHEN is_same_unit THEN [] ELSE [1] END | REMOVE service.value_history, service.value_history_at)
WITH service, was

CALL (service) {
  MATCH (service)-[hosted:HOSTED_AT]->(router) WHERE NOT router.id IN service.hosts
  DELETE hosted
}
CALL (service) {
  UNWIND service.hosts AS host
  MATCH (router:Router {network: $network, id: host})
  MERGE (service)-[:HOSTED_AT]->(router)
}
// The newest 500 changes of cost and of value, for the dashboards. A history that is invalid starts anew.
CALL (service) {
  UNWIND ['cost', 'value'] AS figure
  WITH service, figure, service[figure] AS now,
       [] + service[figure + '_history'] AS past, [] + service[figure + '_history_at'] AS times
  WITH *, all(number IN past WHERE number IS :: INTEGER | FLOAT) AND all(at IN times WHERE at IS :: ZONED DATETIME)
          AND size(past) = size(times) AS is_whole
  WITH service, figure, now, CASE WHEN is_whole THEN past ELSE [] END AS past, CASE WHEN is_whole THEN times ELSE [] END AS times
  WHERE abs(now - coalesce(past[-1], -1)) > 1e-11 * now
  SET service[figure + '_history'] = toFloatList(past[-499..]) + toFloat(now),
      service[figure + '_history_at'] = times[-499..] + datetime()
}
RETURN was
