// Runs under the network's lock, which makes the MERGE safe.
MERGE (service:Service {network: $network, name: $name})
SET service += $properties
// The watch loop's advice was for the service as it was.
REMOVE service.best_host, service.best_cost, service.gain
WITH service

CALL (service) {
  MATCH (service)-[hosted:HOSTED_AT]->(router) WHERE router.id <> service.host
  DELETE hosted
}
CALL (service) {
  MATCH (router:Router {network: $network, id: service.host})
  MERGE (service)-[:HOSTED_AT]->(router)
}
// The newest 500 changes of cost, for the dashboards. A history that has been spoilt starts anew.
CALL (service) {
  WITH service, all(cost IN [] + service.cost_history WHERE cost IS :: INTEGER | FLOAT)
    AND all(at IN [] + service.cost_history_at WHERE at IS :: ZONED DATETIME)
    AND size([] + service.cost_history) = size([] + service.cost_history_at) AS is_whole
  WITH service, CASE WHEN is_whole THEN [] + service.cost_history ELSE [] END AS costs,
                CASE WHEN is_whole THEN [] + service.cost_history_at ELSE [] END AS times
  WHERE abs(service.cost - coalesce(costs[-1], -1)) > 1e-11 * service.cost
  SET service.cost_history = toFloatList(costs[-499..]) + toFloat(service.cost), service.cost_history_at = times[-499..] + datetime()
}
