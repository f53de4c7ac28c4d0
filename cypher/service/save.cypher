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
// The newest 500 changes of cost, for the dashboards.
CALL (service) {
  WITH * WHERE abs(service.cost - coalesce(service.cost_history[-1], -1)) > 1e-11 * service.cost
  SET service.cost_history = coalesce(service.cost_history, [])[-499..] + service.cost,
      service.cost_history_at = coalesce(service.cost_history_at, [])[-499..] + datetime()
}
